"""One run of the command: its settings from Hydra, a study, files, and a few lines to print."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import hydra
from omegaconf import OmegaConf

from fisheries_jax.app import api, machine
from fisheries_jax.app.cli.arguments import Distributed, Request, RunSchema
from fisheries_jax.app.cli.outcome import Outcome
from fisheries_jax.app.config import sources
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.runtime import idle, progress
from fisheries_jax.toolkit.setting_fields import DEVICES, require_choice, require_within
from fisheries_jax.toolkit.text import wrapped

_MOST_CPU_DEVICES = 256


@dataclass
class Job:
    run: RunSchema
    origin: sources.Stored
    """The model's settings."""
    out: Path
    is_dated: bool = False
    at_once: int = 1
    """How many jobs run side by side on this machine."""


@contextmanager
def composing() -> Iterator[None]:
    with hydra.initialize_config_dir(str(sources.conf_folder()), "fisheries-jax", "1.3"):
        yield


def compose(request: Request) -> Job:
    """Within `composing`. This reads the config once, where hydra.main reads it twice."""
    config = hydra.compose("config", request.overrides())
    keys: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    run = RunSchema(**keys | {"distributed": Distributed(**keys["distributed"])})
    require_choice("device", run.device, DEVICES)
    if run.cpu_devices is not None:
        require_within("cpu_devices", run.cpu_devices, at_least=1, at_most=_MOST_CPU_DEVICES)
    return Job(run, request.origin(), Path(run.out), is_dated="out" not in request.values)


def run_here(job: Job) -> Outcome:
    run = job.run
    with progress.showing():
        check_out(job)
        machine.configure(run.device, run.cpu_devices, job.at_once)
        devices = machine.own_devices(run.device, run.cpu_devices)
        return save(job, compute(job, devices))


def compute(job: Job, devices: Sequence[Any], agree: Callable | None = None) -> Result:
    from fisheries_jax.toolkit.report.writer import libraries
    from fisheries_jax.toolkit.runtime.devices import chosen_schedule

    run = job.run
    schedule = chosen_schedule(run.schedule, run.memory_gb, devices, job.at_once)
    with idle.importing(libraries(run.report, run.figures)):
        return api.run_settings(job.origin, run.seed, run.precision, devices, schedule, agree)


def check_out(job: Job) -> None:
    from fisheries_jax.toolkit.report.writer import check_request

    # A dated folder is claimed last, so what another run has put there is no concern of this one.
    check_request(None if job.is_dated else job.out, job.run.report, job.run.figures)


def save(job: Job, result: Result) -> Outcome:
    out = claim(job.out) if job.is_dated else job.out
    files = api.save(result, out, report=job.run.report, figures=job.run.figures)
    names = dict.fromkeys(file.relative_to(out).parts[0] for file in files)
    answer = "\n".join(map(wrapped, str(result).splitlines()))
    return Outcome(
        text=f"{answer}\n\nFiles are in {out}\n{wrapped('    ' + ', '.join(names))}",
        key_numbers=result.key_numbers,
        warnings=len(result.warnings),
    )


def claim(dated: Path) -> Path:
    """Two runs begun in the same second must not share a dated folder."""
    dated.parent.mkdir(parents=True, exist_ok=True)
    folder, numbers = dated, count(2)
    while True:
        try:
            folder.mkdir()
            return folder
        except FileExistsError:
            folder = dated.with_name(f"{dated.name}_{next(numbers)}")
