"""Total mortality that changes over the years, from mean lengths."""
