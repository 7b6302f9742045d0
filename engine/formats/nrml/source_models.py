"""Reading the files of a source model, one source at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from pathlib import Path

from ...base import memory, text
from ...base.errors import InputError
from ...base.feedback import Progress, no_progress
from ...hazard.source_geometry import Geometry
from ...hazard.source_specs import CHARACTERISTIC, GROUP, SourceSpec
from ..linked_files import is_plain_file
from ..xml import Element, Part, parts_of_xml
from . import geometry
from .elements import Unreadable, attribute, check_attributes, check_content, numbers, shares
from .sources import Sections, read_source

MAX_BYTES, CHUNK_BYTES = 4_000_000_000, 1 << 18
LEAST_MEMORY_PER_BYTE = 0.2
MODEL, GEOMETRY = "sourceModel", "geometryModel"
MAX_NAMED = 5


def read_source_models(
    paths: Iterable[str | Path], progress: Progress = no_progress, skipped: list[str] | None = None
) -> list[SourceSpec]:
    """From source and geometry files together.

    Sources that cannot be read are refused by name or, if `skipped` is given, listed there.
    """
    files = [Path(path) for path in paths]
    _check_size(files)
    sections: dict[str, tuple[Geometry, ...]] = {}
    models = []
    for path in files:
        parts = _parts(path, progress)
        first = next(parts, None)
        if first and first.parents[1].tag == GEOMETRY:
            _add_sections(chain([first], parts), sections, path.name)
        else:
            models.append(path)
    specs: list[SourceSpec] = []
    for path in models:
        problems: list[str] = [] if skipped is None else skipped
        for parents, own in groupby(_parts(path, progress), key=lambda part: part.parents):
            specs += _group(parents, (part.element for part in own), sections, problems)
        if problems and skipped is None:
            more = f"; and {len(problems) - MAX_NAMED:,} more" * (len(problems) > MAX_NAMED)
            raise InputError(
                f"'{path.name}' has {len(problems):,} source(s) that QuakeLine cannot read: "
                f"{'; '.join(problems[:MAX_NAMED])}{more}. Without them the hazard would be too "
                "low. Rewrite them, or remove them from a copy of the file."
            )
    if files and not models:
        raise InputError(
            f"'{files[0].name}' holds fault sections and no source. Give the logic tree that "
            "names it together with its source model."
        )
    return specs


def _check_size(files: Sequence[Path]) -> None:
    for path in files:
        if not is_plain_file(path):
            raise InputError(f"Cannot read '{path}': it is missing or is no plain file.")
    size = sum(path.stat().st_size for path in files)
    if size > MAX_BYTES:
        raise InputError(
            f"The source model '{files[0].name}' is larger than {MAX_BYTES // 10**9} GB. Leave out "
            "the files of distant regions."
        )
    remedy = "Leave out the files of distant regions."
    memory.require(size * LEAST_MEMORY_PER_BYTE, "The source model", remedy)


def _parts(path: Path, progress: Progress) -> Iterator[Part]:
    def chunks() -> Iterator[bytes]:
        try:
            with path.open("rb") as file:
                while chunk := file.read(CHUNK_BYTES):
                    progress(0)
                    yield chunk
        except OSError as error:
            raise InputError(f"Cannot read '{path}': {error.strerror}.") from error

    def is_parent(element: Element, depth: int) -> bool:
        if depth == 1:
            if element.tag not in (MODEL, GEOMETRY) or found:
                raise InputError(not_a_model)
            found.append(element)
        return depth < 2 or (depth == 2 and element.tag == GROUP)

    found: list[Element] = []
    not_a_model = f"'{path.name}' is not an NRML source model: one {MODEL} within nrml."
    yield from parts_of_xml(chunks(), path.name, is_parent)
    if not found:
        raise InputError(not_a_model)


def _add_sections(
    parts: Iterable[Part], sections: dict[str, tuple[Geometry, ...]], name: str
) -> None:
    for _, element in parts:
        section_id = element.get("id", "").strip()
        try:
            if element.tag != "section" or section_id in sections:
                raise Unreadable("it is no section, or another has its id")
            check_content(element, geometry.SURFACE_TAGS.split())
            sections[section_id] = geometry.read_surfaces(element)
        except Unreadable as reason:
            raise InputError(f"'{name}', {_named(element)}: {reason}.") from reason


def _named(element: Element) -> str:
    return f"{element.tag} '{element.get('id', '')[:60]}' ({element.get('name', '')[:60]})"


def _group(
    parents: Sequence[Element], elements: Iterable[Element], sections: Sections, problems: list[str]
) -> list[SourceSpec]:
    """The sources of a group, or of a model that has no groups."""
    model, group = parents[1], parents[-1]
    specs, known, region_name = [], len(problems), text.label(group.get("tectonicRegion", ""))
    try:
        for parent in parents[1:]:
            check_attributes(parent, parent.tag)
        has_years = "investigation_time" in model.attrib
        years = attribute(model, "investigation_time", 1e-6, 1e9) if has_years else None
        for element in elements:
            try:
                own = element.get("tectonicRegion", region_name)
                own = own if own == region_name else text.label(own) or region_name
                if region_name and own != region_name:
                    raise Unreadable(f"its region is '{own}', but its group's is '{region_name}'")
                specs.append(read_source(element, own, years, sections))
            except Unreadable as reason:
                problems.append(f"{_named(element)}: {reason}")
        return _dependent(group, specs, is_whole=len(problems) == known)
    except Unreadable as reason:
        problems.append(f"{_named(group)}: {reason}")
        return []


def _dependent(group: Element, specs: list[SourceSpec], is_whole: bool) -> list[SourceSpec]:
    """As one source, if they depend on each other."""
    one_source, one_rupture = (_is_mutex(group, name) for name in ("src_interdep", "rup_interdep"))
    cluster = group.get("cluster", "false").strip().lower()
    if cluster not in ("true", "false"):
        raise Unreadable("its cluster is neither true nor false")
    if (process := group.get("tom", "PoissonTOM").strip()) != "PoissonTOM":
        raise Unreadable(f"its {process} is not supported")
    has_chance, is_cluster = "grp_probability" in group.attrib, cluster == "true"
    probability = attribute(group, "grp_probability", 0, 1) if has_chance else 1.0
    if probability < 1 and not (one_source or one_rupture):
        raise Unreadable("it has a grp_probability, but nothing in it is mutex")
    if "occurrence_rate" in group.attrib and not is_cluster:
        raise Unreadable("it has an occurrence_rate, but is no cluster")
    specs = [_with_rupture_weights(spec, one_rupture) for spec in specs]
    if not (one_source or is_cluster or probability < 1):
        return specs
    if not is_whole:
        raise Unreadable("its sources depend on one that cannot be read")
    if len({spec.region_name for spec in specs}) > 1:
        raise Unreadable("its sources depend on each other, but are of several regions")
    weights: tuple[float, ...] = ()
    if one_source:
        weights = tuple(numbers(group.get("srcs_weights"), "srcs_weights", 0, 1).tolist())
        if len(weights) != len(specs):
            raise Unreadable(f"it has {len(weights)} srcs_weights for {len(specs)} source(s)")
        weights = shares(weights, "srcs_weights")
    for spec in specs if is_cluster else ():
        are_certain = spec.ruptures and all(own.chances[0] == 1 for own in spec.ruptures)
        if spec.kind != CHARACTERISTIC and not are_certain:
            raise Unreadable(
                f"a cluster needs characteristic faults, or ruptures with probs_occur 0 1: {spec}"
            )
    name, region_name = group.get("name", "").strip(), specs[0].region_name
    return [
        SourceSpec(
            id=group.get("id", "").strip() or specs[0].id,
            name=name if name and name != region_name else f"group of {specs[0].name}",
            kind=GROUP,
            region_name=region_name,
            members=tuple(specs),
            probability=probability,
            cluster_rate=attribute(group, "occurrence_rate", 0, 1000) if is_cluster else None,
            weights=weights,
        )
    ]


def _is_mutex(group: Element, name: str) -> bool:
    written = group.get(name, "indep").strip()
    if written not in ("indep", "mutex"):
        raise Unreadable(f"its {name} is neither indep nor mutex")
    return written == "mutex"


def _with_rupture_weights(spec: SourceSpec, are_exclusive: bool) -> SourceSpec:
    if not are_exclusive:
        return replace(spec, weights=()) if spec.weights else spec
    if not spec.ruptures or len(spec.weights) != len(spec.ruptures):
        raise Unreadable(f"its ruptures are mutex, but {spec} has no rup_weights for each")
    return replace(spec, weights=shares(spec.weights, f"rup_weights of {spec}"))
