"""The errors that users see."""

from __future__ import annotations

from typing import TypeVar

Value = TypeVar("Value")


class InputError(ValueError):
    """The inputs cannot give a trustworthy result. The message names the cause and the remedy."""


class Canceled(Exception):
    """The user stopped the run."""


def present(value: Value | None) -> Value:
    """For what earlier steps guarantee. Unlike an `assert`, it also holds under `python -O`."""
    if value is None:
        raise RuntimeError("A value that an earlier step should have set is missing.")
    return value
