"""One job per algorithm: it reads checked inputs, calls the science and returns tables."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules

from ..base.errors import InputError
from .spec.outputs import Job


def find_job(algorithm: str) -> Job:
    """An algorithm's id is its module's name without the underscores."""
    modules = {module.name.replace("_", ""): module.name for module in iter_modules(__path__)}
    job = (
        getattr(import_module(f"{__name__}.{modules[algorithm]}"), "JOB", None)
        if algorithm in modules
        else None
    )
    if not isinstance(job, Job):
        raise InputError(
            f"There is no algorithm '{algorithm}'. See docs/algorithms.md for the ids."
        )
    return job
