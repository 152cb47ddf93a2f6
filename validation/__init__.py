"""Our results against the source studies'. ``python -m validation`` rewrites docs/validation.md."""
