"""How a job ended, as plain values that can pass between processes."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from fisheries_jax.app.config.build import explain
from fisheries_jax.toolkit.errors import InputError

FAILURE, MISTAKE, INTERRUPTED = 1, 2, 130


@dataclass
class Outcome:
    status: int = 0
    """The exit status."""
    text: str = ""
    """The answer, or else the error."""
    key_numbers: dict[str, float] = field(default_factory=dict)
    warnings: int | None = None

    def show(self, heading: str = "") -> None:
        if text := heading + ("" if self.status else self.text):
            print(f"{text.rstrip()}\n", end="", flush=True)
        if self.status:
            print(f"Error: {self.text}\n", end="", file=sys.stderr, flush=True)


def attempt(work: Callable[[], Outcome]) -> Outcome:
    """An expected error becomes an outcome, with no traceback."""
    try:
        return work()
    except InputError as error:
        return Outcome(MISTAKE, str(error))
    except (HydraException, OmegaConfBaseException) as error:
        return Outcome(MISTAKE, str(as_mistake(error)))
    except OSError as error:
        cause = error.strerror or error
        return Outcome(FAILURE, f"{error.filename or 'The output'} cannot be written: {cause}.")


def as_mistake(error: HydraException | OmegaConfBaseException) -> InputError:
    causes = [e for e in (error, error.__cause__) if isinstance(e, OmegaConfBaseException)]
    return explain(causes[0]) if causes else InputError(str(error).strip())
