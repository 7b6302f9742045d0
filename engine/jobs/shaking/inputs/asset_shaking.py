"""The shaking at assets: from their own fields, from rasters, or from the earthquake inputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import step
from ....geo import placement
from ....geo.layer import Layer
from ....shaking import measures
from ....shaking.scenarios import IMPLAUSIBLE, IMPLAUSIBLE_SA_G
from ...spec.inputs import Inputs
from ...spec.limits import require_scenario_rows
from ...spec.outputs import REPORT
from ...spec.parameters import REQUIRED, AnyParameter, Field, Source, folded, on
from . import earthquakes
from .coverage import warn_of_limits
from .faults import FAULTS
from .ground_motion import read_vs30
from .quake_keys import QuakeKeys
from .regions import REGION
from .shakemaps import SHAKEMAP
from .shaking_rasters import RASTER_OF, has_rasters

ASSETS = Source("Assets", REQUIRED, name="INPUT")  # a job gives it its own label


def field_parameter(imt: str) -> Field:
    return Field(
        f"{imt} field (g)", parent="INPUT", name=RASTER_OF[imt].name.replace("RASTER", "FIELD")
    )


def asset_shaking_parameters(imts: Sequence[str]) -> list[AnyParameter]:
    return [
        *map(field_parameter, imts),
        *(replace(RASTER_OF[imt], label=f"Or {imt} raster (g)", note="") for imt in imts),
        replace(SHAKEMAP, label="Or ShakeMap (grid.xml, zipped or not)"),
        *folded(
            on("INPUT", earthquakes.MODELED_SHAKING),
            QuakeKeys.EPICENTERS,
            QuakeKeys.MAGNITUDE,
            REGION,
            FAULTS,
        ),
    ]


@dataclass(frozen=True)
class AssetShaking:
    labels: dict[str, str]  # the scenario's column, unless the shaking is the assets' own
    values: dict[str, Floats]  # by measure; NaN where unknown
    magnitude: float


def has_earthquake(inputs: Inputs) -> bool:
    return bool(inputs[QuakeKeys.EPICENTERS] or inputs[QuakeKeys.RUPTURE] or has_rasters(inputs))


def read_asset_shaking(
    inputs: Inputs, needed: str, optional: Sequence[str] = (), *, columns: int
) -> Iterator[AssetShaking]:
    """A picked field comes first, then an earthquake or raster, then a field of the usual name.

    The job will have so many `columns` for each asset and scenario.
    """
    layer = inputs[ASSETS]
    imts, unknown = [needed, *optional], np.full(len(layer), np.nan)
    fields = {
        imt: inputs[field_parameter(imt)] or layer.find(measures.field_name(imt)) for imt in imts
    }
    if inputs[field_parameter(needed)] or (fields[needed] and not has_earthquake(inputs)):
        inputs.feedback.info(
            f"The shaking is from the field(s) {', '.join(filter(None, fields.values()))}."
        )
        warn_of_limits(inputs, inputs[REGION], inputs[QuakeKeys.MAGNITUDE] or np.nan)
        yield AssetShaking(
            {},
            {imt: _from_field(layer, field, imt) for imt, field in fields.items()},
            inputs[QuakeKeys.MAGNITUDE] or np.nan,
        )
        return
    if not has_earthquake(inputs) and not inputs[FAULTS]:
        raise InputError(
            f"There is no shaking. Give {field_parameter(needed)}, {RASTER_OF[needed]}, SHAKEMAP, or "
            "EPICENTERS and MAGNITUDE."
        )
    if has_rasters(inputs):
        if not (inputs[RASTER_OF[needed]] or inputs[SHAKEMAP]):
            raise InputError(f"This needs {needed}. Give {RASTER_OF[needed]}.")
        inputs = inputs.changed(FAULTS, None)
    scenarios = earthquakes.read_scenarios(inputs)
    reported_bytes = 8.0 * len(scenarios) * len(layer) * columns * inputs.wants(REPORT.name)
    require_scenario_rows(inputs, len(scenarios), layer, columns, reported_bytes)
    layer = layer if layer.crs else placement.located(layer, None)
    lonlat = layer.shapes.anchors()
    sites = lonlat, read_vs30(inputs, lonlat, layer)
    for number, scenario in enumerate(scenarios):
        warn_of_limits(inputs, scenario.region, scenario.magnitude)
        offered = [needed, *filter(scenario.has, optional)]
        shaking = earthquakes.checked_shaking(
            inputs, scenario, sites, offered, step(inputs.feedback.progress, number, len(scenarios))
        )
        earthquakes.warn_outside(layer, np.isnan(shaking.median(needed)))
        values = {imt: shaking.median(imt) if imt in offered else unknown for imt in imts}
        yield AssetShaking({"scenario": scenario.name}, values, scenario.magnitude)


def _from_field(layer: Layer, field: str | None, imt: str) -> Floats:
    highest, given = IMPLAUSIBLE.get(imt, IMPLAUSIBLE_SA_G), layer.raw_numbers(field)
    layer.refuse(
        given > highest,
        f"'{field}' is above {highest:g}, too much for {imt} in g. Convert it from percent of g or cm/s².",
    )
    return layer.numbers(field, None, (0, highest))
