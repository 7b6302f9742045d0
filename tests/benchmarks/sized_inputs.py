"""Invented inputs for every algorithm, at a usual size and at multiples of it."""

import json
from functools import cached_property

import invented_sources as made
import numpy as np
import pandas as pd
from osgeo import gdal

from every_job import calls
from places import EXAMPLES

CORNER = np.array([51.3, 35.5])
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
STREET_DEG = 0.001


class Sized:
    """A town of 10,000 pipes, as many parcels and buildings, and 5,000 assets, `times` over.

    A larger town keeps its density and its shaking, so that its damage grows with it.
    """

    def __init__(self, folder, times):
        self.folder, self.times, self.rng = folder, times, np.random.default_rng(times)
        self.small = calls(folder)
        self.quake = {
            "EPICENTERS": self.table("quake", longitude=[51.0], latitude=[35.5]),
            "MAGNITUDE": 7,
        }
        self.sources = {key: self.small["hazardmap"][key] for key in ("FAULTS", "AREAS", "MMAX")}

    def table(self, name, /, **columns):
        pd.DataFrame(columns).to_csv(self.folder / f"{name}.csv", index=False)
        return self.folder / f"{name}.csv"

    def layer(self, name, kind, coordinates, **columns):
        fields = pd.DataFrame(columns, index=range(len(coordinates))).to_dict("index")
        features = [
            {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": xy}}
            for xy, own in zip(np.asarray(coordinates).tolist(), fields.values())
        ]
        path = self.folder / f"{name}.gpkg"
        text = json.dumps({"type": "FeatureCollection", "features": features})
        gdal.VectorTranslate(str(path), text, format="GPKG", layerName=name)
        return path

    def grid(self, count, step=STREET_DEG):
        """In a strip that grows northward, 50 wide."""
        return CORNER + step * np.column_stack(np.divmod(np.arange(count), 50)[::-1])

    def points(self, name, count, **columns):
        lon, lat = (CORNER + self.rng.uniform(0, 0.4, (count * self.times, 2))).T
        return self.table(f"{name}{count}", longitude=lon, latitude=lat, **columns)

    @cached_property
    def pipes(self):
        nodes, steps = self.grid(5000 * self.times), STREET_DEG * np.eye(2)
        lines = np.vstack([np.stack([nodes, nodes + step], axis=1) for step in steps]).round(7)
        return self.layer("pipes", "LineString", lines)

    @cached_property
    def gas(self):
        return {"PIPES": self.pipes, "DIAMETER": 150, "PRESSURE": 4}

    @cached_property
    def land(self):
        low = self.grid(5000 * self.times)[:, None] + STREET_DEG * (0.1 + SQUARE * (0.35, 0.8))
        rings = np.vstack([low, low + (0.45 * STREET_DEG, 0)])[:, None]
        path = self.layer("land", "Polygon", rings, use="homes", people=20)
        return {"LANDUSE": path, "LANDUSE_FIELD": "use", "POPULATION_FIELD": "people"}

    @cached_property
    def assets(self):
        height = self.rng.uniform(5, 90, 5000 * self.times).round()
        return self.points("assets", 5000, h=height, v=200, kind="HWB5", hole=25, a=0.1)

    @cached_property
    def catalog(self):
        count = 10_000 * self.times
        return self.table(
            "events",
            time=self.rng.integers(0, 18_000 * 86_400, count).astype("datetime64[s]"),
            longitude=self.rng.uniform(44, 63, count).round(4),
            latitude=self.rng.uniform(25, 40, count).round(4),
            depth=10,
            mag=np.round(3.95 + self.rng.exponential(0.43, count), 1),
            magType="Mw",
        )

    def shakemap(self):
        side = int(200 * self.times**0.5)
        text = self.small["importshakemap"]["INPUT"].read_text().split("<grid_data>")[0]
        lon, lat = np.meshgrid(np.linspace(51, 52, side), np.linspace(36, 35, side))
        rows = "\n".join(f"{x:.6f} {y:.6f} 20 21" for x, y in zip(lon.ravel(), lat.ravel()))
        path = self.folder / "grid.xml"
        text = text.replace('"2" nlat="2"', f'"{side}" nlat="{side}"')
        path.write_text(f"{text}<grid_data>\n{rows}\n</grid_data></shakemap_grid>")
        return path

    def source_model(self):
        places = self.rng.uniform(-300, 300, (5000 * self.times, 2))
        own = (made.scattered("point", [xy], made.law(), f"p{n}") for n, xy in enumerate(places))
        path = self.folder / "model.xml"
        path.write_text(made.model(made.group(*own)))
        return path

    def tree(self, count, sequences=False):
        """That many pairs of events, of which any pair fails the top, or each is a sequence."""
        pairs = [f"a{n}; b{n}" for n in range(count)]
        kind, names = "sequence" if sequences else "and", [f"g{n}" for n in range(count)]
        rows = [(name, kind, pair, None, 1) for name, pair in zip(names, pairs)]
        rows += [("top", "or", "; ".join(names), None, None)] * (not sequences)
        rows += [(f"{side}{n}", "", "", 0.001, None) for n in range(count) for side in "ab"]
        columns = dict(zip(("name", "type", "inputs", "probability", "consequence"), zip(*rows)))
        return self.table(kind, **{k: v for k, v in columns.items() if sequences or k[0] != "c"})

    def parameters(self, name):
        times, quake, rng = self.times, self.quake, self.rng
        small, finer = self.small[name], times**-0.5
        n = 5000 * times
        sa = np.exp(rng.normal(-1, 0.7, n))
        middle = self.grid(n)[n // 2 + 25]
        makers = {
            "shakingfield": lambda: {**small, "CELL_SIZE": 300 * finer},
            "shakingatassets": lambda: {"INPUT": self.pipes, **quake},
            "importshakemap": lambda: {"INPUT": self.shakemap()},
            "groundfailure": lambda: {**small, "INPUT": self.pipes},
            "pipedamage": lambda: {**self.gas, **quake},
            "gasflow": lambda: {
                "PIPES": self.pipes,
                "DIAMETER": 300,
                "SOURCES": self.layer("sources", "Point", self.grid(n)[::2500]),
                "SOURCE_PRESSURE": 4,
                "DEMANDS": self.layer("demands", "Point", self.grid(n)),
                "DEMAND": 0.0005,
            },
            "firezones": lambda: {**small, "INPUT": self.points("holes", 1000, hole=25)},
            "firespread": lambda: {
                "BUILDINGS": self.layer(
                    "houses", "Polygon", self.grid(2 * n, 1.5e-4)[:, None, None] + 1e-4 * SQUARE
                ),
                "IGNITIONS": self.layer("sparks", "Point", self.grid(2 * n, 1.5e-4)[::999] + 5e-5),
            },
            "fireexposure": lambda: {
                "ZONES": self.layer(
                    "zones",
                    "Polygon",
                    self.grid(n)[::23, None, None] + 2e-3 * SQUARE,
                    zone="heat_4",
                ),
                **self.land,
            },
            "checkgasinputs": lambda: {**self.gas, **quake, **self.land},
            "firerisk": lambda: {
                **self.gas,
                **self.land,
                **quake,
                "EPICENTERS": self.table("beside", longitude=[51.0], latitude=[middle[1]]),
                "ASSUMPTIONS": "best_estimate",
            },
            "annualfirerisk": lambda: {
                **{**self.gas, **self.land, **self.sources},
                **{"ASSUMPTIONS": "best_estimate", "EARTHQUAKES": 5000},
            },
            "retrofitpriority": lambda: {
                "INPUT": self.layer(
                    "risk",
                    "LineString",
                    self.grid(n)[:, None] + STREET_DEG * SQUARE[:2],
                    **{"pipe_no": np.arange(n) + 1, "length_km": 0.09},
                    **{"people": sa, "ppl_saved": sa / 2},
                ),
                "BUDGET": 50,
            },
            "preparecatalog": lambda: {"FILES": [str(self.catalog)]},
            "recurrence": lambda: {**small, "INPUT": self.catalog},
            "importsourcemodel": lambda: {"INPUT": self.source_model()},
            "deterministichazard": lambda: {"FAULTS": small["FAULTS"], "SITES": self.assets},
            "probabilistichazard": lambda: {**small, "SITES": self.points("sites", 1000)},
            "hazardmap": lambda: {**small, "CELL_SIZE": 4000 * finer},
            "disaggregation": lambda: {**small, "SITES": self.points("sites", 5)},
            "fosmhazard": lambda: {**small, "SITES": self.points("sites", 50)},
            "damrisk": lambda: {**small, "INPUT": self.assets},
            "fitfragility": lambda: {
                **small,
                "INPUT": self.table("runs", sa=sa, column=4 * sa * rng.lognormal(0, 0.3, n)),
            },
            "bridgedamage": lambda: {**small, "INPUT": self.assets},
            "faulttree": lambda: {"MODEL": self.tree(200 * times)},
            "faulttreefeatures": lambda: {**small, "INPUT": self.assets},
            "eventtree": lambda: {"MODEL": self.tree(50 * times, sequences=True)},
            "failuremodes": lambda: {
                "INPUT": self.table(
                    "modes", **pd.concat([pd.read_csv(EXAMPLES / "failure_modes.csv")] * 50 * times)
                )
            },
        }
        return makers[name]()
