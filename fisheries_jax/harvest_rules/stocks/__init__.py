"""A module for each kind of stock: its rules, its year, and how a replicate is scored."""
