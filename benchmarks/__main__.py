"""``python -m benchmarks [name ...]``. Exits with 1 if a target is missed."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

import jax

# A benchmark is a module here whose measure() yields harness.Measurement.
NAMES = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[!_]*.py")
    if "\ndef measure(" in path.read_text(encoding="utf-8")
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; default: all")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no benchmark named {', '.join(unknown)}")
    jax.config.update("jax_enable_x64", True)
    print(f"JAX {jax.__version__} on {jax.devices()[0].device_kind}")
    missed = False
    for name in names:
        print(f"\n{name}")
        for found in import_module(f"benchmarks.{name}").measure():
            targets = {"at least": found.at_least, "at most": found.at_most}
            note = "".join(f"{word} {t:g}" for word, t in targets.items() if t is not None)
            note += "  MISSED" if found.missed else ""
            print(f"  {found.name:<56}{found.value:>10.4g} {found.unit:<6} {note}", flush=True)
            missed |= found.missed
    sys.exit(int(missed))


main()
