"""Work that is needed later, done while a run would only wait for the compiler or a device."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module

_waiting: ContextVar[Iterator[str]] = ContextVar("waiting")


@contextmanager
def importing(modules: Iterable[str]) -> Iterator[None]:
    """Within this, the first wait imports these modules."""
    token = _waiting.set(iter(modules))
    try:
        yield
    finally:
        _waiting.reset(token)


def use() -> None:
    for module in _waiting.get(()):
        # Whatever needs the module will report why it is missing.
        with suppress(ImportError):
            import_module(module)
