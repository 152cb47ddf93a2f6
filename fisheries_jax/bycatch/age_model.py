"""The public names of the age-structured model, which is in `age.model`."""

from fisheries_jax.bycatch.age.model import Bands, History, Life, history

__all__ = ["Bands", "History", "Life", "history"]
