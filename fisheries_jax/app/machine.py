"""Starts JAX as the command's keys ask. From Python, only `speed_up` does this."""

import os
from typing import Any

from fisheries_jax.app import compile_cache
from fisheries_jax.toolkit.errors import require

# Each device holds its own buffers, so memory grows with their number.
_MOST_BY_DEFAULT = 8


def configure(device: str, cpu_devices: int | None, jobs: int = 1) -> bool:
    """``jobs`` run at once on this machine. False if JAX has started with other CPU devices."""
    # JAX would otherwise reserve three quarters of a GPU, which leaves no room for a second run.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    import jax

    from fisheries_jax.toolkit.runtime.compiled import usable_cores

    compile_cache.enable()
    if device == "cpu" and not jax.config.values["jax_platforms"]:
        # JAX would otherwise start on a GPU too.
        jax.config.update("jax_platforms", "cpu")
    in_flags = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    if cpu_devices is None and not in_flags and jax.config.values["jax_num_cpu_devices"] < 0:
        cpu_devices = 1 if jobs > 1 else min(usable_cores(), _MOST_BY_DEFAULT)
    if cpu_devices is not None:
        try:
            jax.config.update("jax_num_cpu_devices", cpu_devices)
        except RuntimeError:
            return len(jax.local_devices(backend="cpu")) == cpu_devices
    return True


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
