"""Spawning potential from a sample of lengths (Hordyk and others, 2016)."""
