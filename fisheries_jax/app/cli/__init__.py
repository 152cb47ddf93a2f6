"""The command line. Hydra lives in this package and nowhere else."""

from fisheries_jax.app.cli.command import main

__all__ = ["main"]
