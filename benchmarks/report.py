"""What each kind of report adds to the command on ``illex``."""

import tempfile
from collections.abc import Iterator

from benchmarks.harness import Measurement, command_seconds


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as cache:

        def seconds(report: str) -> float:
            return command_seconds("model=illex", f"report={report}", cache=cache)

        plain, summary = map(
            min, zip(*[(seconds("none"), seconds("summary")) for _ in range(3)], strict=True)
        )
        yield Measurement("report=summary adds", summary - plain, "s", at_most=8)
        yield Measurement("report=full adds", seconds("full") - plain, "s", at_most=90)
