"""Reading NRML logic trees (0.4 and 0.5), of sources and of ground-motion models."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...base import text
from ...base.arrays import Floats
from ...base.errors import InputError, present
from ...base.feedback import Feedback
from ...hazard.logic_tree import Fork, Step
from ...hazard.rate_changes import CHANGES
from ...shaking import measures
from .. import tables
from ..linked_files import MAX_FILES, is_plain_file, local_file
from ..xml import Element, parse_xml

MODELS, SOURCES, MORE_SOURCES = "gmpeModel", "sourceModel", "extendModel"
BY_BRANCH, BY_ID, BY_REGION, BY_KIND = FILTERS = (
    "applyToBranches",
    "applyToSources",
    "applyToTectonicRegionType",
    "applyToSourceType",
)
SOURCE_KINDS = ("point", "area", "simpleFault", "complexFault", "characteristicFault")
ANY = "*"
MAX_SETS, MAX_BRANCHES = 20_000, 1000
ROUNDING = 0.011  # three weights of 0.33 are meant as thirds
HEAD_BYTES = 1_000_000


@dataclass(frozen=True)
class SourceSet:
    """A set of the source tree. Each branch has either files or the numbers of a change."""

    id: str
    kind: str
    fork: Fork
    files: list[tuple[Path, ...]] = field(default_factory=list)
    numbers: list[tuple[float, ...]] = field(default_factory=list)
    source_ids: frozenset[str] = frozenset()  # these three limit the sources that change
    region_name: str = ""
    source_kind: str = ""


class ModelBranch(NamedTuple):
    name: str
    options: dict[str, str]

    def __str__(self) -> str:
        options = ", ".join(f"{key} = {value}"[:60] for key, value in self.options.items())
        return f"{self.name} ({options})" if options else self.name


class RegionSet(NamedTuple):
    """A set of the ground-motion tree."""

    region_name: str
    branches: list[ModelBranch]
    weights: Floats  # (branches, measures)


def content_of(path: str | Path) -> str:
    """The tag within <nrml>, such as logicTree, from the start of the file; empty if there is none."""
    head = b""
    if is_plain_file(Path(path)):
        with suppress(OSError), Path(path).open("rb") as file:
            head = file.read(HEAD_BYTES).replace(b"\0", b"")
    head = re.sub(rb"(?s)<!--.*?(-->|\Z)", b"", head)
    found = re.search(rb"<(?:\w{1,40}:)?(logicTree|sourceModel|geometryModel)[\s>/]", head)
    return found[1].decode() if found else ""


def has_multi_faults(path: Path) -> bool:
    """Whether a source model may need the sections of another file."""
    seen = b""
    with suppress(OSError), path.open("rb") as file:
        while chunk := file.read(HEAD_BYTES):
            seen = seen[-20:] + chunk.replace(b"\0", b"")
            if b"multiFaultSource" in seen:
                return True
    return False


def linked_paths(path: str) -> list[str]:
    """The files that a source tree names, even one that is refused: the run reports its errors."""
    found = []
    with suppress(InputError):
        sets = _sets(Path(path)) if content_of(path) == "logicTree" else []
        for element in (one for one in sets if _kind(one) in (SOURCES, MORE_SOURCES)):
            for model in element.iter("uncertaintyModel"):
                for name in (model.text or "").split():
                    with suppress(InputError):
                        found.append(str(local_file(name, [Path(path)])))
    return found


def read_source_tree(path: Path, feedback: Feedback) -> list[SourceSet]:
    elements, known = _sets(path), (SOURCES, MORE_SOURCES, *CHANGES)
    kinds = [_kind(element) for element in elements]
    if kinds[0] == MODELS:
        raise InputError(f"'{path.name}' is a tree of ground-motion models. Give it as MODEL_TREE.")
    if unknown := sorted(set(kinds) - set(known)):
        raise InputError(
            f"'{path.name}' has branch sets of the type {', '.join(map(repr, unknown))}, which "
            f"QuakeLine cannot apply. It knows {', '.join(known)}. Write those branches out as "
            "source models, or give one of the tree's source models as SOURCE_MODEL."
        )
    if kinds[0] != SOURCES or SOURCES in kinds[1:]:
        raise InputError(f"In '{path.name}', the first set, and no other, must be a {SOURCES}.")
    sets: list[SourceSet] = []
    steps_of: dict[str, list[Step]] = {}  # an id that comes again means its latest set
    for element, kind in zip(elements, kinds):
        where = _where(path, element)
        branches = _branches(element, where, FILTERS)
        written = [(branch.findtext("uncertaintyModel") or "").split() for branch in branches]
        if any(one.get("imt") for one in element.iter("uncertaintyWeight")):
            raise InputError(f"{where} has weights by measure, which only models can have.")
        fork = Fork(
            _weights(branches, [""], where, feedback), _after(element, steps_of, sets, where)
        )
        source_kind = element.get(BY_KIND, "").strip()
        if source_kind and source_kind not in SOURCE_KINDS:
            raise InputError(
                f"{where}: {BY_KIND} '{source_kind}' is not one of {', '.join(SOURCE_KINDS)}."
            )
        own: dict[str, list[Step]] = {}
        for number, branch in enumerate(branches):
            own.setdefault(branch.get("branchID", "").strip(), []).append((len(sets), number))
        steps_of.update(own)
        changes = kind in CHANGES
        sets.append(
            SourceSet(
                id=element.get("branchSetID", ""),
                kind=kind,
                fork=fork,
                files=[] if changes else [_files(names, kind, path, where) for names in written],
                numbers=[_numbers(words, kind, where) for words in written] if changes else [],
                source_ids=frozenset(element.get(BY_ID, "").split()) - {ANY},
                region_name=text.label(element.get(BY_REGION, "")).strip(ANY),
                source_kind=source_kind,
            )
        )
    if len({file for own in sets for files in own.files for file in files}) > MAX_FILES:
        raise InputError(f"'{path.name}' names more than {MAX_FILES:,} files. Join some of them.")
    return sets


def read_model_tree(path: Path, imts: Sequence[str], feedback: Feedback) -> list[RegionSet]:
    sets: dict[str, RegionSet] = {}
    for element in _sets(path):
        where, region = _where(path, element), text.label(element.get(BY_REGION, ""))
        if _kind(element) != MODELS:
            remedy = " Give a source tree as SOURCE_MODEL." * (_kind(element) == SOURCES)
            raise InputError(f"{where} is of the type '{_kind(element)}', not {MODELS}.{remedy}")
        branches = _branches(element, where, [BY_REGION])
        if not region or region in sets:
            raise InputError(f"{where} needs an {BY_REGION} that no other set has.")
        models = [_model(branch.find("uncertaintyModel"), where) for branch in branches]
        sets[region] = RegionSet(region, models, _weights(branches, imts, where, feedback))
    return list(sets.values())


def _sets(path: Path) -> list[Element]:
    trees = list(parse_xml(tables.read_bytes(path), path.name).iter("logicTree"))
    sets = list(trees[0].iter("logicTreeBranchSet")) if len(trees) == 1 else []
    if not 0 < len(sets) <= MAX_SETS:
        raise InputError(
            f"'{path.name}' is not an NRML logic tree: one logicTree with 1 to {MAX_SETS:,} branch sets."
        )
    if other := {child.tag for child in trees[0]} - {"logicTreeBranchingLevel", sets[0].tag}:
        raise InputError(f"'{path.name}' has a {min(other)}, which QuakeLine cannot apply.")
    return sets


def _kind(element: Element) -> str:
    return element.get("uncertaintyType", "").strip()


def _where(path: Path, element: Element) -> str:
    return f"Branch set '{element.get('branchSetID', '')}' of '{path.name}'"


def _branches(element: Element, where: str, filters: Sequence[str]) -> list[Element]:
    for name, value in element.attrib.items():
        if name.startswith("apply") and name not in filters and value.strip() not in ("", "ALL"):
            raise InputError(f"{where} has the filter {name}, which QuakeLine cannot apply there.")
    branches = list(element)
    if not 0 < len(branches) <= MAX_BRANCHES or any(b.tag != "logicTreeBranch" for b in branches):
        raise InputError(f"{where} must hold 1 to {MAX_BRANCHES:,} logicTreeBranch, and no more.")
    if any(len(branch.findall("uncertaintyModel")) != 1 for branch in branches):
        raise InputError(f"{where}: each branch needs one uncertaintyModel.")
    return branches


def _number(written: str | None) -> float:
    try:
        return float(written or "")
    except ValueError:
        return math.nan


def _weights(
    branches: Sequence[Element], imts: Sequence[str], where: str, feedback: Feedback
) -> Floats:
    """(branches, measures), each column scaled to 1."""
    rows = []
    for branch in branches:
        given = {}
        for weight in branch.findall("uncertaintyWeight"):
            imt = weight.get("imt", "")
            with suppress(InputError):  # a measure that we lack is never asked for
                given[imt and measures.parse(imt)] = _number(weight.text)
        rows.append([given.get(imt, given.get("", math.nan)) for imt in imts])
        if not all(0 <= weight <= 1 for weight in rows[-1]):
            raise InputError(
                f"{where}: branch '{branch.get('branchID', '')}' needs a weight from 0 to 1."
            )
    totals = np.sum(rows, axis=0)
    for imt, total in zip(imts, totals):
        said = f"{where}: its weights{f' for {imt}' * bool(np.ptp(totals))} add up to {total:.6g}"
        if abs(total - 1) > ROUNDING:
            raise InputError(f"{said}, not to 1. Look for a missing branch or a mistyped weight.")
        if abs(total - 1) > 1e-4:
            feedback.warn(f"{said}; they were scaled to 1.")
    return np.array(rows) / totals


def _after(
    element: Element, steps_of: dict[str, list[Step]], sets: Sequence[SourceSet], where: str
) -> frozenset[Step]:
    """Naming all branches of a set means the paths that meet that set, so it ties nothing to it."""
    names = [name for name in element.get(BY_BRANCH, "").split() if name != "ALL"]
    if unknown := [name for name in names if name not in steps_of]:
        raise InputError(f"{where}: {BY_BRANCH} names '{unknown[0]}', which no earlier set has.")
    steps = {step for name in names for step in steps_of[name]}
    for number in sorted({number for number, _ in steps}, reverse=True):
        fork = sets[number].fork
        whole = {(number, branch) for branch in range(len(fork.weights))}
        if whole <= steps:
            if not fork.after:
                return frozenset()
            steps = steps - whole | fork.after
    return frozenset(steps)


def _files(names: Sequence[str], kind: str, tree: Path, where: str) -> tuple[Path, ...]:
    files = tuple(local_file(name, [tree]).resolve() for name in names)
    if len(set(files)) < len(files) or (kind == SOURCES and not files):
        raise InputError(f"{where}: each branch must name its files, and each of them once.")
    return files


def _numbers(words: Sequence[str], kind: str, where: str) -> tuple[float, ...]:
    numbers, names = tuple(map(_number, words)), CHANGES[kind].fields
    if len(numbers) != len(names) or not all(abs(number) < 100 for number in numbers):
        raise InputError(
            f"{where}: '{' '.join(words)[:60]}' is not what {kind} takes: {', '.join(names)}."
        )
    return numbers


def _model(element: Element | None, where: str) -> ModelBranch:
    """From `Name`, or `[Name]` and lines of `option = value`. Attributes are options too."""
    element = present(element)
    lines = [line.partition("#")[0].strip() for line in "".join(element.itertext()).splitlines()]
    first, *rest = [line for line in lines if line] or [""]
    name, _, more = first[1:].partition("]") if first.startswith("[") else (first, "", "")
    name, _, table = name.partition(".")
    options, key = {**element.attrib, **({table: "…"} if table else {})}, ""
    for line in filter(None, [more.strip(), *rest]):
        new, is_option, value = map(str.strip, line.partition("="))
        if is_option or not key:
            key, options[new] = new, value
        else:
            options[key] += f" {line}"
    if not name.strip():
        raise InputError(f"{where} has a branch that names no model.")
    return ModelBranch(name.strip(), options)
