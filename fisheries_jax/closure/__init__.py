"""How long a closure must last to spare small fish, and what it costs in landings."""
