"""Reading the sources as a tree: layers, a plain source model, or a logic tree of such models."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Feedback, first_few
from ....formats.nrml import SourceSpec, logic_trees, read_source_models
from ....formats.nrml.logic_trees import SourceSet, content_of
from ....hazard import source_building
from ....hazard.logic_tree import Fork, Step, Steps, list_paths, with_earlier
from ....hazard.sources import Source
from ....shaking.regions import region_of
from ...shaking.inputs.faults import FAULTS
from ...spec.inputs import Inputs
from .region_names import Region, RegionNames
from .set_filters import SetFilters
from .source_models import build_sources
from .sources import SourceKeys, read_source_layers

MAX_VARIANTS = 5000  # of one source


class Reach(NamedTuple):
    """Which sources are built, and how finely."""

    sites_lonlat: Floats
    max_km: float
    magnitude_step: float
    cell_km: float


class Variant(NamedTuple):
    sources: list[Source]
    on: list[Steps]


def read_source_paths(
    inputs: Inputs, names: RegionNames, reach: Reach
) -> tuple[list[Fork], list[Variant], list[Region]]:
    """The tree's forks, the sources within reach, and the regions of all sources."""
    sets, variants = _sets(inputs), []
    if not sets or any(inputs[key] for key in (FAULTS, SourceKeys.AREAS, SourceKeys.POINTS)):
        layers = read_source_layers(inputs, reach.magnitude_step, reach.cell_km)
        variants.append(Variant(layers, [{}]))
    regions = [names.of(source) for sources, _ in variants for source in sources]
    if sets:
        built, region_names = _read_files(inputs, sets, reach)
        variants += built
        regions += [names.region(name, region_of(name)) for name in region_names]
    if not variants:
        raise InputError(
            f"SOURCE_MODEL has no source within MAX_DISTANCE ({reach.max_km:g} km) of the places "
            "asked for. Check their positions and CRS."
        )
    return [own.fork for own in sets], variants, list(dict.fromkeys(regions))


def model_positions(inputs: Inputs) -> Iterator[Floats]:
    """Longitudes and latitudes of every source in SOURCE_MODEL."""
    for files in _readings(_sets(inputs)):
        yield from map(
            source_building.positions, read_source_models(files, inputs.feedback.progress)
        )


def _sets(inputs: Inputs) -> list[SourceSet]:
    path = inputs[SourceKeys.SOURCE_MODEL]
    if not path:
        return []
    if content_of(path) == "logicTree":
        return logic_trees.read_source_tree(Path(path), inputs.feedback)
    return [SourceSet("", logic_trees.SOURCES, Fork(np.ones((1, 1))), [(Path(path),)])]


def _read_files(
    inputs: Inputs, sets: Sequence[SourceSet], reach: Reach
) -> tuple[list[Variant], list[str]]:
    """The variants within reach, and the names of all regions. One file is held at a time."""
    feedback, filters, readings = inputs.feedback, SetFilters(sets), _readings(sets)
    is_plain = len(sets) == len(readings) == 1
    few_sites = source_building.Reach(reach.sites_lonlat, reach.max_km).sites
    building = inputs if is_plain else _without_counts(inputs)
    variants, region_names, count = [], {}, 0
    for files, steps in readings.items():
        groups: dict[tuple[int, ...], list[SourceSpec]] = {}
        for spec in read_source_models(files, feedback.progress):
            groups.setdefault(filters.sets_for(spec), []).append(spec)
            region_names[spec.region_name], count = True, count + 1
        for numbers, specs in groups.items():
            for changes, on in _variants(sets, steps, numbers, specs[0]).items():
                feedback.progress(0)
                changed = [filters.changed(spec, changes) for spec in specs]
                if built := build_sources(building, changed, few_sites, *reach[1:]):
                    variants.append(Variant(built, on))
    filters.warn_of_doubts(feedback)
    if not is_plain:
        feedback.info(
            f"The source tree has {len(sets):,} branch set(s), and {count:,} source(s) in "
            f"{len(readings):,} file(s). Those beyond MAX_DISTANCE were not built."
        )
    return variants, list(region_names)


def _without_counts(inputs: Inputs) -> Inputs:
    """A count of the sources beyond reach would mislead where it is of one variant."""
    twin, feedback = copy(inputs), inputs.feedback
    twin.feedback = Feedback(
        lambda note: None if "MAX_DISTANCE" in note else feedback.info(note),
        feedback.warn,
        feedback.progress,
    )
    return twin


def _readings(sets: Sequence[SourceSet]) -> dict[tuple[Path, ...], list[Step]]:
    """Each file of sources with those of its fault sections, and the branches that name it.

    The sections are those of its own branch, or else those of the other sets.
    """
    branches = {
        (number, branch): files
        for number, own in enumerate(sets)
        for branch, files in enumerate(own.files)
        if own.fork.weights[branch, 0]
    }
    every = dict.fromkeys(file for files in branches.values() for file in files)
    sections = {file for file in every if len(every) > 1 and content_of(file) == "geometryModel"}
    needy = {file for file in every if sections and logic_trees.has_multi_faults(file)}
    found: dict[tuple[Path, ...], list[Step]] = {}
    for step, files in branches.items():
        others = {file for at, own in branches.items() if at[0] != step[0] for file in own}
        theirs = sorted(sections.intersection(files) or sections & others)
        for file in (file for file in files if file not in sections):
            found.setdefault((file, *(theirs if file in needy else ())), []).append(step)
    return found


def _variants(
    sets: Sequence[SourceSet], steps: Sequence[Step], numbers: Sequence[int], example: SourceSpec
) -> dict[tuple[Step, ...], list[Steps]]:
    """Each series of changes that these sets make to a file's sources, and the paths that make it."""
    forks = [own.fork for own in sets]
    found: dict[tuple[Step, ...], list[Steps]] = {}
    for step in steps:
        later = [number for number in numbers if number > step[0]]
        paths = list_paths(forks, with_earlier(forks, [step[0], *later]), MAX_VARIANTS, step)
        if paths is None:
            raise InputError(
                f"The source tree gives {example} more than {MAX_VARIANTS:,} variants, through "
                f"its sets {first_few([sets[n].id for n in later])}. Give a tree with fewer of them."
            )
        for path in paths:
            if all(forks[number].weights[branch, 0] for number, branch in path.items()):
                changes = tuple((number, path[number]) for number in later if number in path)
                found.setdefault(changes, []).append(path)
    return found
