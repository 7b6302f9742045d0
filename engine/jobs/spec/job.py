"""An algorithm, apart from how it is shown, and the list of them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from ...base.errors import InputError
from . import parameter_help
from .inputs import Inputs
from .outputs import Output
from .parameters import AnyParameter

# The folders of jobs, and their headings in the toolbox.
SECTIONS = {
    "shaking": "Shaking and ground failure",
    "gas": "Gas pipes and fire",
    "fire": "Gas pipes and fire",
    "hazard": "Hazard and catalogs",
    "structures": "Dams and bridges",
    "trees": "Trees and failure modes",
}


@dataclass(frozen=True)
class Result:
    outputs: dict[str, Any]
    details: Any = None  # what a report shows beyond the outputs


@dataclass(frozen=True)
class Job:
    """Each module in a folder of `SECTIONS` has one as `JOB`, with its docstring as the help."""

    title: str
    help: str | None
    parameters: Iterable[AnyParameter]
    outputs: Sequence[Output]
    run: Callable[[Inputs], Result]
    keywords: str
    # The parameters before "Advanced", in the order of the work. By default, those not `advanced`.
    shown: str = ""

    @property
    def id(self) -> str:
        return _id(self.run.__module__)

    @property
    def section(self) -> str:
        return SECTIONS[self.run.__module__.split(".")[-2]]

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join(text.split()) for text in (self.help or "").split("\n\n")]

    @property
    def main_parameters(self) -> list[AnyParameter]:
        named = {own.name: own for own in self.parameters}
        names = self.shown.split() or [name for name, own in named.items() if not own.advanced]
        return [named[name] for name in names if name in named]

    @property
    def advanced_parameters(self) -> dict[str, list[AnyParameter]]:
        """The others by topic, in the order of the table of help."""
        main = {own.name for own in self.main_parameters}
        topics: dict[str, list[AnyParameter]] = {}
        for own in sorted(self.parameters, key=lambda own: parameter_help.entry(self.id, own)):
            if own.name not in main:
                topics.setdefault(parameter_help.entry(self.id, own).topic, []).append(own)
        return topics


def _id(module: str) -> str:
    return module.rpartition(".")[2].replace("_", "")


@cache
def job_modules() -> dict[str, str]:
    """By the algorithm's id, which is its module's name without the underscores."""
    return {
        _id(module.name): f"..{topic}.{module.name}"
        for topic in SECTIONS
        for module in iter_modules([str(Path(__file__).parents[1] / topic)])
        if not module.ispkg
    }


def find_job(algorithm: str) -> Job:
    if algorithm not in job_modules():
        raise InputError(
            f"There is no algorithm '{algorithm}'. See docs/algorithms.md for the ids."
        )
    return import_module(job_modules()[algorithm], __package__).JOB
