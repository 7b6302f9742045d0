"""Building the sources of a source model, and saying what was assumed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Feedback, first_few
from ....hazard import point_gathering
from ....hazard.fault_source import FaultSource
from ....hazard.listed_source import ListedSource
from ....hazard.mesh_floating import size_km
from ....hazard.mesh_source import MeshSource
from ....hazard.rupture_sets import equivalent_rate
from ....hazard.source_building import Builder, Reach
from ....hazard.source_rates import GutenbergRichter
from ....hazard.source_specs import KITE, SourceSpec
from ....hazard.sources import Source, SourceGroup
from ...spec.inputs import Inputs

# Probabilities are carried to other years only if the rate that has them is this near the mean rate.
NEARLY_POISSON = 1.25


def build_sources(
    inputs: Inputs,
    specs: Sequence[SourceSpec],
    sites_lonlat: Floats | None,
    max_km: float,
    magnitude_step: float,
    cell_km: float,
) -> list[Source]:
    """Those within reach of the sites, or all without sites. A region may be None."""
    feedback = inputs.feedback
    years = next((inputs[key] for key in inputs.parameters if key.name == "YEARS"), None)
    reach = Reach(sites_lonlat, max_km)
    builder = Builder(reach, magnitude_step, cell_km, years or 1.0, feedback.progress)
    sources = builder.build(specs)
    if beyond := len(specs) - len(builder.used):
        feedback.info(
            f"{beyond:,} of {len(specs):,} source(s) of the model lie beyond MAX_DISTANCE of the "
            "sites or have no rate, and were not built."
        )
    if builder.has_rounded:
        feedback.info(
            "The point sources have so many kinds of rupture that the angles and depths of those "
            f"beyond {point_gathering.EXACT_WITHIN_KM:g} km of the sites were rounded."
        )
    if any(_is_rounded(one, magnitude_step) for spec in builder.used for one in spec.singles()):
        feedback.info(
            "As in OpenQuake, the least and largest magnitudes of Gutenberg-Richter rates were "
            "rounded to multiples of MAGNITUDE_STEP."
        )
    _check_kites(feedback, builder.used, sources)
    _check_years(feedback, sources, years)
    return sources


def _is_rounded(spec: SourceSpec, step: float) -> bool:
    mfd = spec.mfd
    if not isinstance(mfd, GutenbergRichter) or mfd.bin_width is not None:
        return False
    limits = mfd.min_magnitude, mfd.max_magnitude
    return any(np.any((limit / step + 1e-4) % 1 > 2e-4) for limit in limits)


def _check_kites(
    feedback: Feedback, specs: Sequence[SourceSpec], sources: Sequence[Source]
) -> None:
    kites, reshaped = {spec.name: spec for spec in specs if spec.kind == KITE}, []
    for one in sources:
        if one.name in kites and isinstance(one, (MeshSource, FaultSource)):
            room_km = (
                size_km(one.mesh) if isinstance(one, MeshSource) else (one.length_km, one.width_km)
            )
            largest_km = one.sizing.size_km(one.magnitudes.max(), one.rake_deg, np.inf, np.inf)
            reshaped += [one.name] * bool(np.greater(largest_km, room_km).any())
    if reshaped:
        feedback.warn(
            f"The largest ruptures of the kite faults {first_few(reshaped)} do not fit on them, and "
            "were reshaped. OpenQuake leaves such magnitudes out, and so gives less hazard."
        )


def _check_years(feedback: Feedback, sources: Sequence[Source], years: float | None) -> None:
    timed = [(source.name, *found) for source in sources if (found := _timing(source))]
    if years is None:
        clusters = [one.name for one in sources if isinstance(one, SourceGroup)]
        if names := list(dict.fromkeys([name for name, _, _ in timed] + clusters)):
            feedback.warn(
                f"The earthquakes of {first_few(names)} are no Poisson process. Where they are "
                "counted or sampled, they are taken as independent, at their mean annual rates."
            )
        return
    other = [(name, own, ratio) for name, own, ratio in timed if abs(own / years - 1) > 1e-6]
    for name, own, ratio in other:
        if ratio > NEARLY_POISSON:
            raise InputError(
                f"The probabilities of '{name}' are for {own:g} years, and are too far from a "
                f"Poisson process to be carried to {years:g} years. Set YEARS to {own:g}."
            )
    for own in sorted({own for _, own, _ in other}):
        names = [name for name, span, _ in other if span == own]
        feedback.warn(
            f"The probabilities of {first_few(names)} are for {own:g} year(s), and YEARS is "
            f"{years:g}. Their hazard was assumed to stay the same from year to year, which a "
            f"time-dependent model's does not. Set YEARS to {own:g} to assume nothing."
        )


def _timing(source: Source) -> tuple[float, float] | None:
    """The years of its probabilities, and its equivalent rate over its mean rate, at the worst."""
    if isinstance(source, SourceGroup):
        if source.cluster_rate is not None:
            return None
        alone = [_rate_of_any(member) for member in source.members]
        return source.years, float(source.combined(map(np.array, alone)) / source.rates.sum())
    if not (isinstance(source, ListedSource) and (counts := source.counts)):
        return None
    if counts.are_exclusive:
        return counts.years, _rate_of_any(source) / source.rates.sum()
    rates = equivalent_rate(counts.chances.sum(axis=1), counts.years)
    return counts.years, float((rates / counts.mean_rates).max())


def _rate_of_any(source: Source) -> float:
    if isinstance(source, ListedSource) and (counts := source.counts):
        return float(counts.rates(counts.summed(np.ones((len(counts.chances), 1, 1))))[0, 0])
    return float(source.rates.sum())
