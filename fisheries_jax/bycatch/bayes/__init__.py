"""The Bayesian analysis: the fit's likelihood, with priors on the rates, λ and K."""
