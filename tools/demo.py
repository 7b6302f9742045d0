"""Runs the gas fire sample through `qgis_process`: `python3 tools/demo.py FOLDER [--NAME=value…]`."""

from __future__ import annotations

import csv
import subprocess
import sys
from pathlib import Path
from typing import Any

import plugin_loader  # noqa: F401  (names this checkout `quakeline`)
from headless import QGIS_PROCESS, scratch_profile

EARTHQUAKE = ("EPICENTERS", "NAME_FIELD", "MAGNITUDE_FIELD", "DEPTH_FIELD", "FAULTS", "VS30")
LAYERS = ("pipes", "stretches", "zones", "landuse", "buildings", "burned", "sections")
HEADLINES = {
    "repairs": "Leaks and breaks",
    "ignitions": "Fires at pipes",
    "building_ignitions": "Fires that start in buildings",
    "buildings_burned": "Buildings burned",
    "consumers_shut_off": "Consumers shut off by valves",
}


def steps(folder: Path) -> dict[str, dict[str, Any]]:
    from quakeline.ui.samples import SAMPLES

    sample = SAMPLES["firerisk"].on_files()
    return {
        "shakingfield": {
            **{name: sample[name] for name in EARTHQUAKE},
            "OUTPUT_PGV": folder / "pgv.tif",
            "OUTPUT_RUPTURES": folder / "ruptures.gpkg",
        },
        "firerisk": {
            **sample,
            **{f"OUTPUT_{name.upper()}": folder / f"{name}.gpkg" for name in LAYERS},
            "OUTPUT_VALVE_PRIORITY": folder / "valve_priority.gpkg",
            "OUTPUT_SUMMARY": folder / "summary.csv",
            "OUTPUT_REPORT": folder / "report.html",
        },
    }


def as_text(value: Any) -> str:
    if isinstance(value, list):
        return ";".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def print_headlines(summary: Path) -> None:
    with summary.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["period"] == "day" and not row["class"]]
    means = {(row["scenario"], row["metric"], row["case"]): row["mean"] for row in rows}
    for scenario in dict.fromkeys(row["scenario"] for row in rows):
        print(f"\n{scenario + ', means by day':36}{'as built':>10}{'new pipe':>10}")
        for metric, title in HEADLINES.items():
            both = (float(means[scenario, metric, case]) for case in ("as_built", "retrofit"))
            print(f"  {title:34}" + "".join(f"{float(f'{mean:.2g}'):>10,g}" for mean in both))


def main(folder: Path, more: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with scratch_profile() as environment:
        for job, parameters in steps(folder).items():
            command = [QGIS_PROCESS, "run", f"quakeline:{job}"]
            command += [f"--{name}={as_text(value)}" for name, value in parameters.items()]
            if subprocess.run(command + more * (job == "firerisk"), env=environment).returncode:
                sys.exit(f"quakeline:{job} failed.")
    print_headlines(folder / "summary.csv")
    print(f"\nThe layers are in {folder}; they open styled in QGIS.")
    print(f"The report is {folder / 'report.html'}. The town is invented.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
