"""Beverton-Holt yield per recruit, its reference points, and a fishery's place among them."""
