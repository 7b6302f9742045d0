"""The same scene, drawn another way, gives the same shaking and damage."""

import os
from dataclasses import dataclass, replace

import numpy as np
import pytest

from support import UTM, Run, column, converted, layer, line, point

SEEDS = range(int(os.environ.get("QUAKELINE_SEEDS", "3")))


@dataclass(frozen=True)
class Scene:
    faults: list  # of (vertices, fields)
    pipes: list  # of (vertices, name)
    quakes: list  # of (position, magnitude, depth)
    crs: str = UTM
    as_parts: bool = False  # a fault's pieces are one feature

    def _layer(self, shapes, **fields):
        return converted(layer(shapes, **fields), self.crs)

    def fault_layer(self):
        groups = {}
        for number, (xy, fields) in enumerate(self.faults):
            key = fields["fault_name"] if self.as_parts else number
            groups.setdefault(key, ([], fields))[0].append(line(*xy).removeprefix("LINESTRING"))
        shapes = [f"MULTILINESTRING({','.join(parts)})" for parts, _ in groups.values()]
        fields = {name: [own[name] for _, own in groups.values()] for name in self.faults[0][1]}
        return self._layer(shapes, **fields)

    def pipe_layer(self):
        return self._layer([line(*xy) for xy, _ in self.pipes], pipe=[n for _, n in self.pipes])

    def epicenters(self):
        xy, magnitudes, depths = zip(*self.quakes)
        names = [str(number) for number in range(len(xy))]
        return self._layer([point(*p) for p in xy], place=names, mag=magnitudes, depth=depths)


def random_scene(rng):
    """Two bent faults, earthquakes over and beside them, and pipes with a vertex on a trace."""
    faults, pipes, quakes = [], [], []
    for name in "ab":
        strike = rng.uniform(0, 2 * np.pi)
        turns = strike + rng.uniform(-0.4, 0.4, 8)
        xy = np.cumsum(9000 * np.column_stack([np.sin(turns), np.cos(turns)]), axis=0)
        xy += rng.uniform(-20_000, 20_000, 2) - xy.mean(axis=0)
        right = np.array([np.cos(strike), -np.sin(strike)])
        dip, toward = float(rng.choice([20, 45, 70, 90])), np.degrees(strike + np.pi / 2) % 360
        rake = float(rng.choice([0, 90, 270]))
        faults.append(
            (xy, {"fault_name": name, "dip": dip, "dip_dir": toward, "rake": rake, "mw": 7.0})
        )
        for at in (xy[3], (xy[4] + xy[5]) / 2):
            arms = 400 * right + rng.uniform(-150, 150, (2, 2))
            pipes.append((np.array([at - arms[0], at, at + arms[1]]), f"pipe {len(pipes)}"))
        for across_km in (rng.uniform(-4, 4), rng.uniform(0, 20 / np.tan(np.radians(dip)))):
            at = xy[4] + 1000 * across_km * right + rng.uniform(-900, 900, 2)
            quakes.append((at, rng.uniform(5.5, 7.3), rng.uniform(2, 25)))
    return Scene(faults, pipes, quakes)


def _cut(xy, rng):
    """At a vertex or between two; one half is drawn backward."""
    at = rng.integers(1, len(xy) - 1)
    middle = xy[at] + rng.choice([0, 0.4]) * (xy[at + 1] - xy[at])
    return np.vstack([xy[: at + 1], middle]), np.vstack([middle, xy[at + 1 :]])[::-1]


def cut(scene, rng):
    faults, pipes = (
        [(half, own) for xy, own in lines for half in _cut(xy, rng)]
        for lines in (scene.faults, scene.pipes)
    )
    return replace(scene, faults=faults, pipes=pipes)


def cut_into_parts(scene, rng):
    return replace(cut(scene, rng), as_parts=True)


def reorder_and_reverse(scene, rng):
    faults, pipes = (
        [(xy[::-1], own) for xy, own in lines[::-1]] for lines in (scene.faults, scene.pipes)
    )
    return replace(scene, faults=faults, pipes=pipes)


def reproject(scene, rng):
    return replace(scene, crs=str(rng.choice(["EPSG:4326", "EPSG:3857", "EPSG:32640"])))


def by(rows, keys, name, combine=sum):
    groups = {}
    for row in rows:
        groups.setdefault((name, *(row[key] for key in keys)), []).append(row[name] or 0)
    return {key: combine(values) for key, values in groups.items()}


def results(scene, with_whole_faults):
    faults, pipes, sites = scene.fault_layer(), scene.pipe_layer(), scene.epicenters()
    models = {"MODELS": ["ChiouYoungs2014", "BooreEtAl2014", "Zare1999"]}
    found = {}
    sources = [{"EPICENTERS": sites}, {"FAULT_NAME_FIELD": "fault_name"}]
    for source in sources[: 1 + with_whole_faults]:
        quake = {"FAULTS": faults, **models, **source}
        ruptures = Run("shakingfield", **quake)["OUTPUT_RUPTURES"]
        for name in ("mw", "depth_km", "length_km", "width_km", "ztor_km", "dip_deg"):
            found |= by(ruptures, ["scenario"], name)
        shaken = Run("shakingatassets", INPUT=sites, **quake)["OUTPUT"]
        found |= by(shaken, ["scenario", "place"], "pga_g")
        damage = Run("pipedamage", PIPES=pipes, FAULT_OFFSET=True, **quake)["OUTPUT"]
        for name in ("leaks", "by_ground"):
            found |= by(damage, ["scenario", "pipe"], name)
        ground = Run("groundfailure", INPUT=pipes, **quake)
        found |= by(ground["OUTPUT"], ["scenario", "pipe"], "offset_m", max)
        found |= by(ground["OUTPUT_CROSSINGS"], ["scenario", "pipe"], "p_surface")
    if with_whole_faults:
        hazard = Run("deterministichazard", SITES=sites, FAULTS=faults, **models)["OUTPUT_FAULTS"]
        found |= by(hazard, ["site", "fault"], "pga_g")
    # The pieces of a fault dip each their own way, but the distance to its trace is the same.
    hazard = Run("deterministichazard", SITES=sites, FAULTS=faults, MAGNITUDE_FIELD="mw")
    return found | by(hazard["OUTPUT_FAULTS"], ["site", "fault"], "dist_km", min)


@pytest.mark.parametrize("seed", SEEDS)
def test_redrawing_the_scene_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    scene = random_scene(rng)
    expected = results(scene, True)
    assert any(key[0] == "by_ground" and value > 0 for key, value in expected.items())
    for change in (cut, cut_into_parts, reorder_and_reverse, reproject):
        # Without epicenters, each feature is an earthquake of its own.
        is_whole = change is not cut
        found = results(change(scene, rng), is_whole)
        same = {key: expected[key] for key in (expected if is_whole else found)}
        assert found == pytest.approx(same, rel=2e-3, abs=1e-4), change.__name__


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rupture_holds_its_hypocenter_or_says_why_not(seed):
    rng = np.random.default_rng(seed)
    quakes = [
        (rng.uniform(-30_000, 30_000, 2), rng.uniform(4.5, 7.5), rng.uniform(0, 40))
        for _ in range(40)
    ]
    scene = replace(random_scene(rng), quakes=quakes)
    quake = {"EPICENTERS": scene.epicenters(), "FAULTS": scene.fault_layer()}
    run = Run("shakingfield", **quake)
    ruptures = run["OUTPUT_RUPTURES"]
    assert (column(ruptures, "length_km") > 0).sum() > 3
    for found, feature, (_, _, depth_km) in zip(
        ruptures, quake["EPICENTERS"].getFeatures(), quakes
    ):
        said = f"Scenario {found['scenario']}"
        assert found["geometry"].distance(feature.geometry()) <= 5020
        if not found["length_km"]:
            assert found["depth_km"] == depth_km and run.warned(f"{said} is a point source")
            continue
        height_km = found["width_km"] * np.sin(np.radians(found["dip_deg"]))
        assert -1e-6 <= found["depth_km"] - found["ztor_km"] <= height_km + 1e-6
        assert abs(found["depth_km"] - depth_km) <= 1 or run.warned(f"{said}: the hypocenter")


def test_a_fault_cut_at_a_sharp_corner_ruptures_around_it():
    west, corner, north = (-40_000, 0), (0, 0), (0, 40_000)
    quake = {"EPICENTERS": layer([point(-5000, 0)]), "MAGNITUDE": 7}
    halves = layer([line(west, corner), line(north, corner)], fault_name=["a", "a"])
    for faults in (layer([line(west, corner, north)]), halves):
        ruptures = Run("shakingfield", FAULTS=faults, **quake)["OUTPUT_RUPTURES"]
        assert column(ruptures, "length_km") == pytest.approx([10 ** (-2.57 + 0.62 * 7)])
