"""The yearly model, sampled from its posterior."""
