"""The command's entry point: decides what is asked, and sets the exit status."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import hydra

from fisheries_jax.app.cli.arguments import Command, prepare
from fisheries_jax.app.cli.job import compose, composing, run_here
from fisheries_jax.app.cli.outcome import INTERRUPTED, Outcome, attempt
from fisheries_jax.app.config import sources
from fisheries_jax.app.config.keys import method_names
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.report.record import installed_version

_HELP = """\
Usage: fisheries-jax model=METHOD model.data=FILE [key=value ...] [--multirun]
       fisheries-jax init METHOD [FOLDER]
       fisheries-jax compare RUN RUN...

The first runs a method on your own table, and lists whatever else it needs. The second writes a
study file to fill in, and an empty table for each input; run that with model=FOLDER/study.yaml.
The third shows what changed between output folders: in inputs, settings and answers.

Methods:
{methods}

Presets, which model= runs and init copies:
{presets}

Keys:
  out=DIR                    output folder (default: a dated folder under outputs/)
  report=none|summary|full   none: CSV tables and run.json. summary (default) adds report.html
                             and tables.xlsx. full adds figures.pdf
  figures=png|svg            also write each figure as a file
  seed=N                     for every random draw
  model.KEY=VALUE            any setting of the method; model=METHOD --help explains each
  precision=float64|float32  of sweeps and simulations (default: float64)
  device=auto|cpu|gpu        auto (default) takes a GPU if JAX finds one
  cpu_devices=N              CPU devices that share the work (default: one a core, up to 8)
  schedule=auto|cpu|gpu      how much of a sweep is taken at a time (default: as suits the device)
  memory_gb=N                that the gpu schedule may fill on each device (default: half a GPU's)
  distributed.coordinator=HOST:PORT distributed.processes=N distributed.process_id=I
                             share one run among processes, on one host or several. Each waits
                             distributed.timeout seconds (default: 60) for the others
  --multirun                 run each combination of comma-separated values, and compare them.
                             hydra/launcher=joblib|submitit_local|submitit_slurm runs them at once

Examples:
  fisheries-jax model=surplus model.data=catches.csv
  fisheries-jax init escapement my_stock
  fisheries-jax model=my_stock/study.yaml "model.quotas=500 to 3000 by 100"
  fisheries-jax model=illex model.weeks=20,25,30 --multirun
  fisheries-jax model=results/run.json out=again"""


def main() -> None:
    """Exits with 2 for a user's mistake, 1 for any other failure, 130 if interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks a character must not cost the user a finished run's answer.
            stream.reconfigure(errors="replace")
    arguments = sys.argv[1:]
    try:
        with _collecting_rarely():
            outcome = attempt(partial(_carry_out, arguments))
    except KeyboardInterrupt:
        print("Interrupted. Earlier results are unharmed.", file=sys.stderr, flush=True)
        programs = sys.modules.get("fisheries_jax.toolkit.runtime.compiled")
        if programs and programs.is_compiling():
            # XLA cannot be interrupted, and Python would wait for it.
            os._exit(INTERRUPTED)
        sys.exit(INTERRUPTED)
    outcome.show()
    if outcome.status:
        sys.exit(outcome.status)


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """JAX and pandas import many lasting objects, which are slow to search for garbage."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _help(arguments: list[str]) -> str:
    from fisheries_jax.app.config import template

    for word in (argument.removeprefix("model=") for argument in arguments):
        if word in method_names():
            return template.study_text(word)
    methods = {name: template.summary(name) for name in method_names()}
    presets = {
        name: path.read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")
        for name, path in sources.presets().items()
    }

    def rows(lines: dict[str, str]) -> str:
        width = max(map(len, lines)) + 2
        return "\n".join(f"  {name:<{width}}{line}" for name, line in lines.items())

    return _HELP.format(methods=rows(methods), presets=rows(presets))


def _carry_out(arguments: list[str]) -> Outcome:
    if not arguments or {"-h", "--help"} & set(arguments):
        return Outcome(text=_help(arguments))
    if "--version" in arguments:
        return Outcome(text=f"fisheries-jax {installed_version()}")
    # What a plain run does not need is imported late, to keep its start short.
    if arguments[0] == "init":
        from fisheries_jax.app.cli.init import init

        return Outcome(text=init(arguments[1:]))
    if arguments[0] == "compare":
        from fisheries_jax.app.cli.compare import compare

        return Outcome(text=compare(arguments[1:]))
    # Otherwise Hydra reports an error itself, with a traceback and status 1.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    command = prepare(arguments)
    if command.flags:
        return _show_config(command)
    if command.multirun:
        from fisheries_jax.app.cli.multirun import multirun

        return multirun(command)
    with composing():
        job = compose(command.requests[0])
    require(
        not (job.out / "comparison.csv").exists() or (job.out / "run.json").exists(),
        f"out={job.out} holds a --multirun, which needs a folder to itself.",
    )
    hosts = job.run.distributed
    if (hosts.coordinator, hosts.processes, hosts.process_id) == (None, None, None):
        return run_here(job)
    from fisheries_jax.app.cli.hosts import run_shared

    return run_shared(job)


def _show_config(command: Command) -> Outcome:
    names = {flag.partition("=")[0] for flag in command.flags}
    require(
        len(names & {"--cfg", "-c", "--info", "-i", "--hydra-help"}) == 1,
        "To list the settings, add --cfg job. --package and --resolve go with that.",
    )
    require(not command.multirun, f"{command.flags[0]} shows one job, so leave out --multirun.")
    launcher = [f"{key}={value}" for key, value in command.hydra.items()]
    sys.argv[1:] = [*command.requests[0].overrides(with_model=True), *launcher, *command.flags]
    hydra.main(str(sources.conf_folder()), "config", "1.3")(lambda config: None)()
    return Outcome()
