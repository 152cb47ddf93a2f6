"""The command line. Hydra lives in this package and nowhere else."""

from fisheries_jax.cli.command import main

__all__ = ["main"]
