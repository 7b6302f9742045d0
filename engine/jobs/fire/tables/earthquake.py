"""The earthquake behind a fire map: its rupture, and its shaking as bands of PGV."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....base.arrays import Floats
from ....base.feedback import Progress, step
from ....geo import earth
from ....geo.bands import bands
from ....geo.crs import WGS84, Crs
from ....geo.layer import POLYGONS
from ....geo.shapes import Shapes
from ....shaking.measures import PGV
from ....shaking.scenarios import IMPLAUSIBLE, MappedScenario, Scenario
from ...gas.inputs.pipes import PIPES
from ...shaking.inputs.ground_motion import Vs30Keys, read_vs30
from ...shaking.shaking_field import MARGIN_KM, rupture_table
from ...spec.inputs import Inputs
from ...spec.outputs import Table, TableOutput, stack

RUPTURES = TableOutput("OUTPUT_RUPTURES", "Ruptures", by_default=False, kind=POLYGONS)
SHAKING = TableOutput("OUTPUT_SHAKING", "Bands of median PGV", by_default=False, kind=POLYGONS)
LEVELS_CMS = (2, 5, 10, 20, 30, 50, 100)
NODES_ACROSS = 70  # the whole map
PIPE_SPACING_KM, MOST_PIPE_NODES = 0.25, 250
PIPE_MARGIN_KM = 2.0
FARTHEST_KM = 1000.0  # from the pipes; a rupture beyond it is not what shakes them
LEAST_CMS = 1e-3  # keeps the logarithm finite


def earthquake_tables(
    inputs: Inputs, scenarios: Sequence[Scenario], pipes_lonlat: Floats, progress: Progress
) -> dict[str, Table]:
    """Those that were asked for. Shaking from rasters may come without a rupture."""
    crs, tables = inputs[PIPES].crs or WGS84, {}
    ruptures = {own.name: own.rupture for own in scenarios if own.rupture}
    if inputs.wants(RUPTURES.name) and ruptures:
        regions = np.array([own.region for own in scenarios], dtype=object)
        table = rupture_table(ruptures, crs)
        tables[RUPTURES.name] = replace(table, columns={**table.columns, "region": regions})
    elif inputs.wants(RUPTURES.name):
        inputs.feedback.info(f"This shaking has no RUPTURE, so {RUPTURES.name} was not written.")
    if inputs.wants(SHAKING.name):
        if inputs[Vs30Keys.VS30_FIELD] and not isinstance(scenarios[0], MappedScenario):
            inputs.feedback.info(
                f"{SHAKING.name} is on the ground of VS30_RASTER or VS30, since VS30_FIELD is known "
                "only at the pipes. Their pgv_cms is what damages them."
            )
        tables[SHAKING.name] = _shaking_table(
            inputs.quiet(), scenarios, pipes_lonlat, crs, progress
        )
    return tables


def _shaking_table(
    inputs: Inputs,
    scenarios: Sequence[Scenario],
    pipes_lonlat: Floats,
    crs: Crs,
    progress: Progress,
) -> Table:
    plane = earth.LocalPlane(earth.center(pipes_lonlat))
    pipes_km, limits = plane.to_km(pipes_lonlat), np.array([0, *LEVELS_CMS, np.nan])
    blocks, shapes = [], []
    for number, scenario in enumerate(scenarios):
        step(progress, number, len(scenarios))(0)
        east_km, north_km = _axes_km(plane, pipes_km, scenario)
        lonlat = plane.to_lonlat(np.stack(np.meshgrid(east_km, north_km), axis=-1).reshape(-1, 2))
        pgv_cms = _median_pgv_cms(inputs, scenario, lonlat).reshape(len(north_km), -1)
        areas = bands(np.log(np.maximum(pgv_cms, LEAST_CMS)), np.log(LEVELS_CMS).tolist())
        found = np.flatnonzero([not area.is_empty for area in areas])
        # An edge of the map is long, and would bend in another CRS.
        own = Shapes.from_wkb([areas[band].wkb for band in found]).divided(2.0)
        xy_km = [np.interp(at, range(len(km)), km) for at, km in zip(own.xy.T, (east_km, north_km))]
        shapes.append(replace(own, xy=np.column_stack(xy_km)).transformed(plane.to_lonlat))
        blocks.append(
            {"scenario": scenario.name, "from_cms": limits[found], "to_cms": limits[found + 1]}
        )
    return Table(stack(blocks), shapes=Shapes.concatenate(shapes), kind=POLYGONS, crs=crs)


def _axes_km(plane: earth.LocalPlane, pipes_km: Floats, scenario: Scenario) -> list[Floats]:
    """East and north, closer over the pipes, so that one grid serves a town and its region."""
    held_km = pipes_km
    if rupture := scenario.rupture:
        corners_km = np.vstack([[0, 0], rupture.panels[..., :2].reshape(-1, 2)])
        corners_km = plane.to_km(rupture.plane.to_lonlat(corners_km))
        held_km = np.vstack([pipes_km, corners_km[np.hypot(*corners_km.T) < FARTHEST_KM]])
    axes = []
    for pipes, held in zip(pipes_km.T, held_km.T):
        margin_km = min(PIPE_MARGIN_KM + np.ptp(pipes) / 4, MARGIN_KM)
        count = min(int((np.ptp(pipes) + 2 * margin_km) / PIPE_SPACING_KM) + 2, MOST_PIPE_NODES)
        fine = np.linspace(pipes.min() - margin_km, pipes.max() + margin_km, count)
        coarse = np.linspace(held.min() - MARGIN_KM, held.max() + MARGIN_KM, NODES_ACROSS)
        axes.append(np.concatenate([coarse[coarse < fine[0]], fine, coarse[coarse > fine[-1]]]))
    return axes


def _median_pgv_cms(inputs: Inputs, scenario: Scenario, lonlat: Floats) -> Floats:
    if not isinstance(scenario, MappedScenario):
        return scenario.shaking(lonlat, read_vs30(inputs, lonlat), [PGV]).median(PGV)
    # An impossible cell far from the pipes is a gap in this map, and no reason to fail the run.
    values = scenario.rasters[PGV].sample(lonlat, scenario.band)
    is_possible = (values >= 0) & (values <= IMPLAUSIBLE[PGV])
    return np.where(is_possible, values, np.nan) / scenario.divisors.get(PGV, 1)
