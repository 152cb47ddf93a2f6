"""The settings of every Bayesian fit, which a method holds as ``sampler``."""

from dataclasses import dataclass

from fisheries_jax.toolkit.setting_fields import setting


@dataclass
class Sampler:
    chains: int = setting(4, "Run from different starts", at_least=2, at_most=64)
    warmup: int = setting(500, "Steps in which a chain adapts", at_least=20, at_most=20_000)
    draws: int = setting(1000, "Kept from each chain", at_least=10, at_most=20_000)
    target_accept: float = setting(
        0.9, "Nearer 1 takes smaller steps, which diverge less", at_least=0.5, below=1
    )
