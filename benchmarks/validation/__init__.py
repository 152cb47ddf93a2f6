"""Our results against the source studies'. Running this package rewrites docs/validation.md."""
