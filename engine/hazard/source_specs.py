"""What a source model says of each source. These are light, so that a whole nation's fit in memory."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..base.arrays import Floats
from ..base.errors import InputError
from .area_source import Mechanism
from .fault_source import Hypocenter
from .rupture_layout import Sizing
from .source_geometry import Geometry
from .source_rates import GutenbergRichter, Rates

POINT, MULTI_POINT, AREA = "pointSource", "multiPointSource", "areaSource"
SIMPLE, COMPLEX, KITE = "simpleFaultSource", "complexFaultSource", "kiteFaultSource"
CHARACTERISTIC, MULTI_FAULT = "characteristicFaultSource", "multiFaultSource"
NON_PARAMETRIC, GROUP = "nonParametricSeismicSource", "sourceGroup"


class Epicenters(NamedTuple):
    """Points, or the outline of an area."""

    lonlat: Floats
    upper_km: float
    lower_km: float
    mechanisms: tuple[Mechanism, ...]


class RuptureSpec(NamedTuple):
    magnitude: float
    rake_deg: float
    surfaces: tuple[Geometry, ...]
    chances: tuple[float, ...]  # of 1, 2, … events in its source's years
    hypocenter: tuple[float, ...] = ()  # longitude, latitude and depth


@dataclass(frozen=True, eq=False)
class SourceSpec:
    id: str
    name: str
    kind: str  # its element in NRML
    region_name: str
    mfd: Rates | None = None
    sizing: Sizing | None = None
    epicenters: Epicenters | None = None
    # Of a fault:
    surfaces: tuple[Geometry, ...] = ()
    rake_deg: float = 0.0
    hypocenters: tuple[Hypocenter, ...] = ()
    # Of listed ruptures:
    ruptures: tuple[RuptureSpec, ...] = ()
    years: float | None = None  # that their chances refer to
    # Of a group:
    members: tuple[SourceSpec, ...] = ()
    probability: float = 1.0
    cluster_rate: float | None = None  # episodes a year
    weights: tuple[float, ...] = ()  # of the members or ruptures, if they exclude each other

    def __str__(self) -> str:
        return f"{self.kind} '{self.id}'" + f" ({self.name})" * (self.name != self.id)

    def singles(self) -> Iterator[SourceSpec]:
        """Itself, or its members."""
        yield from self.members or [self]


def with_rates(
    spec: SourceSpec,
    change: Callable[[GutenbergRichter], GutenbergRichter],
    ids: Collection[str] | None = None,
) -> SourceSpec:
    """Changes the sources with these ids, or all if there are none; else gives `spec` itself."""
    if spec.members:
        members = tuple(with_rates(member, change, ids) for member in spec.members)
        return spec if members == spec.members else replace(spec, members=members)
    if ids and spec.id not in ids:
        return spec
    if not isinstance(spec.mfd, GutenbergRichter) or spec.mfd.corner_magnitude is not None:
        raise InputError(
            f"The logic tree changes the a-value, b-value or largest magnitude of {spec}, whose "
            "rates are no truncGutenbergRichterMFD. Limit the branch set with applyToSources."
        )
    changed = change(spec.mfd)
    if not changed.is_possible:
        raise InputError(
            f"A branch of the logic tree leaves {spec} with an impossible a-value or b-value, or "
            "with a largest magnitude that is not above its least."
        )
    return replace(spec, mfd=changed)
