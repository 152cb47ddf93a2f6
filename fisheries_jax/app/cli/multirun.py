"""Runs a sweep's jobs under one of Hydra's launchers, so that no failure loses another job.

Hydra is asked to sweep only the jobs' numbers. Left to sweep the settings, it would end all the
jobs for one that it cannot compose, and could not run again just those that a dying worker took
with it. Each job leaves its outcome in a file, since a launcher that fails returns nothing.
"""

import json
import os
import re
import shutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.utils import JobReturn, JobStatus
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from fisheries_jax.app.cli import comparison
from fisheries_jax.app.cli.arguments import Command, Request
from fisheries_jax.app.cli.grammar import quoted
from fisheries_jax.app.cli.job import Job, claim, compose, composing, run_here
from fisheries_jax.app.cli.outcome import FAILURE, Outcome, attempt
from fisheries_jax.app.config import sources
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.setting_fields import require_choice

_EXTRAS = {
    "joblib": ("hydra_joblib_launcher", "joblib"),
    "submitit_local": ("hydra_submitit_launcher", "slurm"),
    "submitit_slurm": ("hydra_submitit_launcher", "slurm"),
}
_KILLED = "Its process ended without a result. It may have run out of memory or time."

_CONFIG = {
    "defaults": [
        {"override hydra/hydra_logging": "none"},
        {"override hydra/job_logging": "none"},
        "_self_",
    ],
    "job": None,
    "hydra": {"output_subdir": None, "sweep": {"subdir": "."}, "job": {"name": "fisheries-jax"}},
}


@dataclass
class _Sweep:
    """Hydra's task. A launcher pickles it for its workers."""

    jobs: dict[int, Job]
    headings: list[str]
    ledger: Path
    """Holds an empty file for each job begun, which its outcome then replaces."""

    def run(self, config: DictConfig) -> None:
        path = self.ledger / f"{config.job}.json"
        path.write_text("")
        try:
            outcome = attempt(partial(run_here, self.jobs[config.job]))
        except Exception as error:
            traceback.print_exc()
            outcome = Outcome(FAILURE, f"Unexpected {type(error).__name__}: {error}")
        path.with_suffix(".part").write_text(json.dumps(asdict(outcome)))
        path.with_suffix(".part").replace(path)
        outcome.show(self.headings[config.job])

    def has_begun(self, job: int) -> bool:
        return (self.ledger / f"{job}.json").exists()

    def outcome(self, job: int) -> Outcome | None:
        text = (self.ledger / f"{job}.json").read_text() if self.has_begun(job) else ""
        return Outcome(**json.loads(text)) if text else None


def multirun(command: Command) -> Outcome:
    launcher = command.hydra.get("hydra/launcher", "basic")
    _require_installed(launcher)
    jobs, outcomes = _compose_all(command.requests)
    if not jobs:
        return outcomes[0]
    first = next(iter(jobs.values()))
    require(
        not (launcher.startswith("submitit") and re.search("%[jtAa]", str(first.out.absolute()))),
        f"submitit takes %j, %t, %A and %a in a path for its own. Name a folder without them in "
        f"place of {first.out.absolute()}.",
    )
    out = claim(first.out) if first.is_dated else _unused(first.out)
    at_once = _at_once(launcher, command.hydra, len(jobs))
    varied = [request.varied for request in command.requests]
    sweep = _Sweep(
        {
            number: replace(job, out=out / str(number), is_dated=False, at_once=at_once)
            for number, job in jobs.items()
        },
        [
            f"\n=== Job {number}: {' '.join(f'{k}={v}' for k, v in values.items())}\n"
            for number, values in enumerate(varied)
        ],
        out.absolute() / ".jobs",
    )
    for number, outcome in outcomes.items():
        outcome.show(sweep.headings[number])
    sweep.ledger.mkdir(parents=True)
    try:
        outcomes |= _run_all(sweep, command, launcher)
    finally:
        shutil.rmtree(sweep.ledger, ignore_errors=True)
    in_order = [outcomes[number] for number in sorted(outcomes)]
    print(f"\n=== Comparison\n{comparison.compare(varied, in_order, out)}", flush=True)
    failed = [outcome.status for outcome in in_order if outcome.status]
    return (
        Outcome(max(failed), f"{len(failed)} of {len(varied)} jobs failed.")
        if failed
        else Outcome()
    )


def _at_once(launcher: str, settings: dict[str, str], jobs: int) -> int:
    """The most jobs that can be running on this machine."""
    if launcher not in ("joblib", "submitit_local"):
        return 1
    most = [jobs]
    for key, value in settings.items():
        if key.endswith((".n_jobs", ".max_batch_size")) and value.isdecimal() and int(value):
            most.append(int(value))
    if launcher == "joblib" and not any(key.endswith(".n_jobs") for key in settings):
        most.append(os.cpu_count() or 1)
    return min(most)


def _require_installed(launcher: str) -> None:
    require_choice("hydra/launcher", launcher, ["basic", *_EXTRAS])
    if launcher in _EXTRAS:
        plugin, extra = _EXTRAS[launcher]
        require(
            find_spec("hydra_plugins") and find_spec(f"hydra_plugins.{plugin}"),
            f"hydra/launcher={launcher} needs the {extra} extra: "
            f'in a clone, pip install ".[{extra}]".',
        )


def _compose_all(requests: list[Request]) -> tuple[dict[int, Job], dict[int, Outcome]]:
    """The jobs that can run, and the errors of the rest."""
    jobs: dict[int, Job] = {}

    def add(number: int) -> Outcome:
        jobs[number] = compose(requests[number])
        return Outcome()

    with composing():
        outcomes = {number: attempt(partial(add, number)) for number in range(len(requests))}
    return jobs, {number: outcome for number, outcome in outcomes.items() if outcome.status}


def _unused(out: Path) -> Path:
    """Jobs are numbered, so those left from an earlier sweep would pose as part of this one."""
    require(out.is_dir() or not out.exists(), f"out={out} is a file, not a folder.")
    marks = [out / name for name in ("run.json", comparison.NAME, ".jobs")]
    marks += [run for run in out.glob("*/run.json") if run.parent.name.isdecimal()]
    require(
        not any(mark.exists() for mark in marks),
        f"out={out} holds earlier results, and a --multirun needs a folder to itself.",
    )
    return out


def _run_all(sweep: _Sweep, command: Command, launcher: str) -> dict[int, Outcome]:
    waiting = list(sweep.jobs)
    while waiting and not _launch(sweep, waiting, command, launcher):
        # joblib ends every worker when one dies. Run alone, the job at fault harms no other.
        begun = [job for job in waiting if sweep.has_begun(job)]
        cut_short = [job for job in begun if not sweep.outcome(job)]
        for job in cut_short if len(cut_short) > 1 else []:
            print(f"\nA worker died, so job {job} runs again, alone.", flush=True)
            _launch(sweep, [job], command, launcher)
        waiting = [job for job in waiting if begun and job not in begun]
    lost = Outcome(FAILURE, _KILLED)
    if launcher.startswith("submitit"):
        lost.text += f" See the logs in {sweep.ledger.with_name('.submitit')}."
    return {job: sweep.outcome(job) or lost for job in sweep.jobs}


def _launch(sweep: _Sweep, jobs: list[int], command: Command, launcher: str) -> bool:
    """False if the launcher gave up part-way."""
    ConfigStore.instance().store(name="multirun", node=_CONFIG)
    arguments = {"job": ",".join(map(str, jobs)), "hydra.sweep.dir": quoted(str(sweep.ledger))}
    if is_submitit := launcher.startswith("submitit"):
        logs = sweep.ledger.with_name(".submitit")
        arguments["hydra.launcher.submitit_folder"] = quoted(f"{logs}/%j")
        print(f"Submitting {len(jobs)} jobs, and waiting. Their logs go to {logs}.", flush=True)
    sys.argv[1:] = [*(f"{k}={v}" for k, v in (arguments | command.hydra).items()), "--multirun"]
    try:
        with _outlasting_failures() if is_submitit else nullcontext():
            hydra.main(None, "multirun", "1.3")(sweep.run)()
    except (HydraException, OmegaConfBaseException):
        raise
    except Exception as error:
        if not any(map(sweep.has_begun, sweep.jobs)):
            cause = str(error).strip().partition("\n")[0]
            raise InputError(f"hydra/launcher={launcher} started no job: {cause}") from None
        return False
    return True


@contextmanager
def _outlasting_failures() -> Iterator[None]:
    """The submitit launcher stops waiting for the other jobs once one has been killed."""
    import submitit
    from submitit.core.utils import UncompletedJobError

    if checkout := sources.checkout():
        # submitit's workers start afresh, and a checkout need not be installed.
        paths = [str(checkout), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    job_class: Any = submitit.Job
    results = job_class.results

    def results_or_none(job: Any) -> list[JobReturn]:
        try:
            return results(job)
        except UncompletedJobError:
            return [JobReturn(status=JobStatus.COMPLETED)]

    job_class.results = results_or_none
    try:
        yield
    finally:
        job_class.results = results
