"""Starts JAX as the command's keys ask. The Python interface never does this."""

import os
from contextlib import suppress
from typing import Any

from fisheries_jax.app.cli import compile_cache
from fisheries_jax.toolkit.errors import require

# Each device holds its own buffers, so memory grows with their number.
_MOST_BY_DEFAULT = 8


def configure(device: str, cpu_devices: int | None, shares_cores: bool = False) -> None:
    """``shares_cores`` says that other jobs run beside this one."""
    import jax

    from fisheries_jax.toolkit.runtime.compiled import usable_cores

    compile_cache.enable()
    if device == "cpu" and not jax.config.values["jax_platforms"]:
        # JAX would otherwise start on a GPU too, and reserve most of its memory.
        jax.config.update("jax_platforms", "cpu")
    in_flags = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    if cpu_devices is None and not in_flags and jax.config.values["jax_num_cpu_devices"] < 0:
        cpu_devices = 1 if shares_cores else min(usable_cores(), _MOST_BY_DEFAULT)
    if cpu_devices is not None:
        # A backend that has started keeps the devices that it has.
        with suppress(RuntimeError):
            jax.config.update("jax_num_cpu_devices", cpu_devices)


def own_devices(device: str, cpu_devices: int | None) -> list[Any]:
    from fisheries_jax.toolkit.runtime.devices import local_devices

    devices = local_devices(device)
    if cpu_devices is None or devices[0].platform != "cpu":
        return devices
    require(
        cpu_devices <= len(devices),
        f"cpu_devices={cpu_devices}, but JAX has already started here with {len(devices)}.",
    )
    return devices[:cpu_devices]
