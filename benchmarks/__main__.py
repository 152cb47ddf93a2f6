"""``python -m benchmarks [name ...]``. Exits with 1 if a target is missed."""

import argparse
import json
import os
import platform
import sys
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

import jax

from fisheries_jax.toolkit.report.record import installed_version
from fisheries_jax.toolkit.runtime.compiled import usable_cores

# A benchmark is a module here whose measure() yields harness.Measurement.
NAMES = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[!_]*.py")
    if "\ndef measure(" in path.read_text(encoding="utf-8")
)


def _machine() -> dict:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    packages = ("fisheries-jax", "jax", "numba", "numpy", "pandas", "polars")
    return {
        "cpu": next(names, platform.machine()),
        "cores": usable_cores(),
        "device": jax.devices()[0].device_kind,
        "devices": jax.device_count(),
        "versions": {"python": platform.python_version()}
        | {p: installed_version(p) for p in packages},
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; default: all")
    parser.add_argument("--out", type=Path, default=Path("outputs/benchmarks.json"))
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no benchmark named {', '.join(unknown)}")
    # On a GPU, this process must leave memory for the ones that it starts.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    # A CPU device for each core, as the command has.
    os.environ.setdefault("JAX_NUM_CPU_DEVICES", str(min(usable_cores(), 8)))
    jax.config.update("jax_num_cpu_devices", int(os.environ["JAX_NUM_CPU_DEVICES"]))
    jax.config.update("jax_enable_x64", True)

    machine, measured = _machine(), []
    print(json.dumps(machine))
    created = datetime.now(UTC).isoformat(timespec="seconds")
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or NAMES:
        print(f"\n{name}")
        for found in import_module(f"benchmarks.{name}").measure():
            targets = {"at least": found.at_least, "at most": found.at_most}
            note = "".join(f"{word} {t:g}" for word, t in targets.items() if t is not None)
            note += "  MISSED" if found.missed else ""
            print(f"  {found.name:<56}{found.value:>10.4g} {found.unit:<10}{note}", flush=True)
            measured.append({"benchmark": name, **found._asdict(), "missed": bool(found.missed)})
            # Written as it goes, so that a later failure loses nothing.
            record = {"created": created, "machine": machine, "measurements": measured}
            arguments.out.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
    print(f"\nThe figures are in {arguments.out}")
    sys.exit(int(any(row["missed"] for row in measured)))


main()
