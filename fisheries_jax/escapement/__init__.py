"""Escapement risk of alternative quotas, for a short-lived stock surveyed after its season."""
