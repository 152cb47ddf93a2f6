"""State-space surplus production: status and catch advice, with process error and priors."""
