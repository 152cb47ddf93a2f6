"""Where and how a model runs: devices, batches, compiled programs and progress."""
