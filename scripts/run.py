"""Run a model from a checkout: the same as the installed command ``fisheries-jax``."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from fisheries_jax.app.cli import main

if __name__ == "__main__":
    main()
