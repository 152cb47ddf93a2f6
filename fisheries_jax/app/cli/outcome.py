"""How a job ended, as plain values that can pass between processes."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field

from hydra.errors import HydraException
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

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
            self._print(text.rstrip())
        if self.status:
            print(f"Error: {self.text}\n", end="", file=sys.stderr, flush=True)

    def _print(self, text: str) -> None:
        """A reader that has closed its pipe has seen enough. Any other loss is a failure."""
        try:
            print(f"{text}\n", end="", flush=True)
        except OSError as error:
            # Otherwise Python tries again as it exits, and reports that.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not (self.status or isinstance(error, BrokenPipeError)):
                self.status = FAILURE
                self.text = f"The answer cannot be printed: {error.strerror}. No file is affected."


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
    if not causes:
        return InputError(str(error).strip())
    is_open = isinstance(causes[0], MissingMandatoryValue)
    cause = "a value is needed" if is_open else str(causes[0]).splitlines()[0]
    return InputError(f"{causes[0].full_key}: {cause}." if causes[0].full_key else cause)
