"""Yield and spawners per recruit from vectors at age, a year at a time."""
