"""Long work that an operator can do a little at a time, and a script all at once."""

from collections.abc import Generator
from typing import TypeVar

_Result = TypeVar("_Result")


def finished(steps: Generator[float, None, _Result]) -> _Result:
    """Run a generator that yields its progress to the end, and give what it returns."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
