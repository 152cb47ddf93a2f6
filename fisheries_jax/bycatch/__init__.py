"""Depletion of a long-lived population by bycatch in nets, area by area."""
