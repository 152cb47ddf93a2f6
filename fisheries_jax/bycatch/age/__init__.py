"""The age-structured analysis."""
