"""Total mortality from lengths, weights or ages; natural mortality from life history."""
