"""Runs the command: settings from Hydra, a study, files, and a few printed lines."""

import io
import os
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from fisheries_jax import api, progress
from fisheries_jax.cli import compile_cache
from fisheries_jax.cli.arguments import Command, prepare
from fisheries_jax.cli.init import init
from fisheries_jax.config import sources
from fisheries_jax.config.build import explain
from fisheries_jax.errors import InputError, require
from fisheries_jax.report.record import installed_version

_HELP = """\
Usage: fisheries-jax model=MODEL [key=value ...] [--multirun]
       fisheries-jax init PRESET [FOLDER]

MODEL is a preset, your own study file (.yaml), or the run.json of a run to repeat.
init copies a preset and its input files into a folder, to edit for your own stock.

Presets:
{presets}

Keys:
  out=DIR                    output folder (default: a dated folder under outputs/)
  report=none|summary|full   none: CSV tables and run.json. summary (default) adds report.html
                             and tables.xlsx. full adds figures.pdf
  figures=png|svg            also write each figure as a file
  seed=N                     for every random draw
  model.KEY=VALUE            any setting of the model; add --cfg job to list them

Examples:
  fisheries-jax model=illex
  fisheries-jax model=illex model.data=my_stock.csv "model.quotas=500 to 3000 by 100"
  fisheries-jax model=illex model.weeks=20,25,30 --multirun
  fisheries-jax model=results/run.json out=again"""


def main() -> None:
    """Exits with 2 for a user's mistake, 1 if files cannot be written, 130 if interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks a character must not cost the user a finished run's answer.
            stream.reconfigure(errors="replace")
    arguments = sys.argv[1:]
    if not arguments or {"-h", "--help"} & set(arguments):
        print(_help())
    elif "--version" in arguments:
        print(f"fisheries-jax {installed_version()}")
    else:
        failures: list[int] = []
        try:
            with _reporting_errors(failures):
                if arguments[0] == "init":
                    init(arguments[1:])
                else:
                    _launch(prepare(arguments), failures)
        except KeyboardInterrupt:
            print("Interrupted. Earlier results are unharmed.", file=sys.stderr)
            failures.append(130)
        if failures:
            sys.exit(max(failures))


@contextmanager
def _reporting_errors(failures: list[int]) -> Iterator[None]:
    """Print an expected error without a traceback, and add its exit status to the list."""

    def fail(message: object, status: int) -> None:
        print(f"Error: {message}", file=sys.stderr)
        failures.append(status)

    try:
        yield
    except InputError as error:
        fail(error, 2)
    except OmegaConfBaseException as error:
        fail(explain(error), 2)
    except HydraException as error:
        cause = error.__cause__
        fail(explain(cause) if isinstance(cause, OmegaConfBaseException) else error, 2)
    except OSError as error:
        fail(f"{error.filename or 'The output'} cannot be written: {error.strerror}.", 1)


def _help() -> str:
    rows = [
        f"  {name:<21}{path.read_text(encoding='utf-8').splitlines()[0].removeprefix('# ')}"
        for name, path in sources.presets().items()
    ]
    return _HELP.format(presets="\n".join(rows))


def _launch(command: Command, failures: list[int]) -> None:
    # Otherwise Hydra reports an error itself, with a traceback and status 1.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    sys.argv[1:] = command.arguments
    if command.out is not None:
        # Jobs are numbered, so those left from an earlier sweep would pose as part of this run.
        earlier = [run for run in command.out.glob("*/run.json") if run.parent.name.isdecimal()]
        swept = earlier and (command.out / "multirun.yaml").exists()
        require(
            not (swept or (command.multirun and (command.out / "run.json").exists())),
            f"out={command.out} holds earlier results, and a --multirun needs a folder to itself.",
        )

    @hydra.main(str(sources.conf_folder()), "config", version_base="1.3")
    def task(config: DictConfig) -> None:
        if command.multirun:
            print(f"\n=== {' '.join(HydraConfig.get().overrides.task)}", flush=True)
        # Caught here, one job's error does not end the others.
        with _reporting_errors(failures):
            _run_job(command, config)

    task()


def _run_job(command: Command, config: DictConfig) -> None:
    from fisheries_jax.report.writer import check_request

    job = HydraConfig.get()
    out = Path(config.out, str(job.job.num) if command.multirun else "")
    check_request(out, config.report, config.figures)
    given: Any = OmegaConf.to_container(config.model, resolve=True, throw_on_missing=True)
    compile_cache.enable()
    with progress.showing():
        origin = command.origins[job.runtime.choices["model"]]
        result = api.run_settings(given, config.seed, origin)
        if command.out is None and not command.multirun:
            out = _claim(out)
        files = api.save(result, out, report=config.report, figures=config.figures)
    names = dict.fromkeys(file.relative_to(out).parts[0] for file in files)
    wrap = partial(
        textwrap.fill,
        width=100,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    print("\n".join(map(wrap, str(result).splitlines())))
    print(f"\nFiles are in {out}\n{wrap('    ' + ', '.join(names))}")


def _claim(dated: Path) -> Path:
    """Two runs begun in the same second must not share a dated folder."""
    folder, numbers = dated, count(2)
    while True:
        try:
            folder.mkdir(parents=True)
            return folder
        except FileExistsError:
            folder = dated.with_name(f"{dated.name}_{next(numbers)}")
