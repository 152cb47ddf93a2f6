"""What calls a method: the Python calls, the settings' sources and the command line."""
