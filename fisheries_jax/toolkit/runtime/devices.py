"""Which devices a run uses, and in what precision. Changes nothing outside its ``with`` block."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any

import jax

from fisheries_jax.numerics.schedule import CPU, Schedule
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.runtime.compiled import make_room
from fisheries_jax.toolkit.runtime.sharding import Placement, placed, schedule_of
from fisheries_jax.toolkit.setting_fields import DEVICES, require_choice, require_within

# For the GPU's schedule on a CPU, all its devices together.
_CPU_BYTES = 4 * 10**9

_FLOAT32 = (
    "Sweeps and simulations ran in float32, and are less exact than in float64. Confirm with "
    "precision=float64 any result that a decision rests on."
)
_NO_EFFECT = "precision=float32 has no effect on this analysis, which ran in float64."


def local_devices(device: str) -> list[Any]:
    require_choice("device", device, DEVICES)
    try:
        return jax.local_devices(backend=None if device == "auto" else device)
    except (RuntimeError, AssertionError) as error:
        # JAX fails an assertion when JAX_PLATFORMS leaves it no backend at all.
        if device == "gpu":
            raise InputError(
                "device=gpu, but JAX finds no GPU. An NVIDIA card on Linux needs its driver and "
                'the cuda extra: in a clone, pip install ".[cuda]". Or use device=cpu.'
            ) from None
        cause = str(error).partition("\n")[0] or "check JAX_PLATFORMS"
        raise InputError(f"JAX finds no device for device={device}: {cause}") from None


def chosen_schedule(
    name: str, memory_gb: float | None, devices: Sequence[Any], jobs: int = 1
) -> Schedule:
    """``jobs`` run at once on these devices, and share their memory."""
    require_choice("schedule", name, DEVICES)
    if memory_gb is not None:
        require(isinstance(memory_gb, Real), f"memory_gb must be a number, not {memory_gb!r}.")
        require_within("memory_gb", memory_gb, above=0, at_most=10_000)
    own = schedule_of(_own(devices))
    if name == "cpu" or (name == "auto" and not own.wide):
        return CPU
    if memory_gb is not None:
        return Schedule(True, int(memory_gb * 1e9))
    return (own if own.wide else Schedule(True, _CPU_BYTES // len(devices))).share(jobs)


def precision_used(placement: Placement) -> tuple[str, list[str]]:
    """By a study that has run. And the warnings."""
    if placement.precision == "float64":
        return "float64", []
    return ("float32", [_FLOAT32]) if placement.was_used else ("float64", [_NO_EFFECT])


@contextmanager
def computing_on(
    devices: Sequence[Any], precision: str, schedule: Schedule | None = None
) -> Iterator[Placement]:
    make_room()
    with (
        jax.enable_x64(True),
        jax.default_device(_own(devices)),
        placed(devices, precision, schedule) as placement,
    ):
        yield placement


def _own(devices: Sequence[Any]) -> Any:
    return next(d for d in devices if d.process_index == d.client.process_index())
