"""Histories and projections at given rates, under uncertainty."""
