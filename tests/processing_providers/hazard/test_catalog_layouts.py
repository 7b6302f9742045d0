"""Every algorithm that takes a catalog takes it in any layout."""

import numpy as np
import pytest

from support import Run, column


def test_a_zmap_file_and_compact_times_give_what_iso_times_give(tmp_path):
    random = np.random.default_rng(1)
    years, sizes = random.integers(1970, 2020, 200), 4.45 + random.exponential(0.43, 200)
    places = random.uniform((50, 35), (52, 36), (200, 2))
    layouts = {
        "iso.csv": ("time,lon,lat,depth,mag\n", "{0}-06-20T21:00:11Z,{1},{2},10,{3:.1f}\n"),
        "compact.csv": ("time,lon,lat,depth,mag\n", "{0}0620210011,{1},{2},10,{3:.1f}\n"),
        "events.zmap": ("", "{1} {2} {0}.468 6 20 {3:.1f} 10 21 0 11\n"),
    }
    sites = tmp_path / "sites.csv"
    sites.write_text("lon,lat\n51,35.5\n")
    found = []
    for name, (header, row) in layouts.items():
        path = tmp_path / name
        path.write_text(header + "".join(map(row.format, years, *places.T, sizes)))
        fit = Run("recurrence", INPUT=path, METHOD="aki_utsu", COMPLETENESS="1970:4.5")
        values = Run("fosmhazard", CATALOG=path, SITES=sites)["OUTPUT_VALUES"]
        found.append([fit.results["B_VALUE"], *column(values, "pga_g")])
    assert found[0][0] == pytest.approx(1, abs=0.15)
    assert found[1] == pytest.approx(found[0]) and found[2] == pytest.approx(found[0])
