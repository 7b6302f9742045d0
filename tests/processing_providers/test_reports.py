"""What reports say against the tables of the same run, and how they print."""

import base64
import html
import json
import re
import shlex
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

from headless import QGIS_PROCESS, scratch_profile
from support import (
    SAMPLE,
    Run,
    box,
    column,
    layer,
    line,
    lonlat,
    point,
    read_csv,
    sample,
    uniform_shaking,
    where,
)

PERIOD = "شب 2 $a$ <b"
A4_PIXELS = 680, 1016  # inside the margins


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def first_page(markup):
    return markup[markup.index("<main>") : markup.index("</section>")]


def table_after(markup, title):
    body = markup[markup.index(title) :].split("<tbody>")[1].split("</tbody>")[0]
    return [list(map(words, re.findall("<td.*?</td>", row))) for row in body.split("</tr>")[:-1]]


def figure(text):
    return float(text.replace(",", ""))


def rounded(value, digits=2):
    return pytest.approx(float(f"{value:.{digits}g}"))


def reported(folder, algorithm, **parameters):
    run = Run(algorithm, OUTPUT_REPORT=folder / "r.html", **parameters)
    return run, (folder / "r.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Twelve scenarios with long Persian names, two periods and a retrofit."""
    folder = tmp_path_factory.mktemp("crowded")
    long = "گسل شمال تهران (NTF) سناریوی بیشینه زمین‌لرزه محتمل در منطقه شماره"
    quakes = layer(
        [point(0, -3000)] * 12,
        title=[f"{long} {i}" for i in range(12)],
        mw=np.roll(np.linspace(6, 7.5, 12), 5),
    )
    pipes = layer([line((0, y), (2000, y)) for y in (0, 400, 800)], street=["ب" * 70, "a", "b"])
    return reported(
        folder,
        "firerisk",
        EPICENTERS=quakes,
        NAME_FIELD="title",
        MAGNITUDE_FIELD="mw",
        VS30=200,
        PIPES=pipes,
        DIAMETER=300,
        PRESSURE=20,
        LANDUSE=layer([box(-500, -500, 2500, 1500)], day=[900], **{PERIOD: [90_000]}),
        POPULATION_FIELD=["day", PERIOD],
        RETROFIT=True,
        ITERATIONS=60,
    )


def test_the_first_page_shows_the_worst_case_as_the_tables_have_it(crowded):
    run, markup = crowded
    page = first_page(markup)
    worst = max(where(run["OUTPUT_SUMMARY"], metric="deaths"), key=lambda row: row["mean"])
    assert page.index("ASSUMPTIONS was not given") < page.index('class="answer"')
    compared = table_after(page, "<table")
    assert len(compared) == 12 and compared[0][0].endswith(worst["scenario"][-8:])
    (deaths,) = (row for row in table_after(page, "The worst:") if row[0] == "Deaths")
    shown = [*deaths[1:3], deaths[3].split()[-1]]
    assert list(map(figure, shown)) == [rounded(worst[own]) for own in ("mean", "p50", "p95")]

    own = {name: worst[name] for name in ("scenario", "case", "period")}
    stretches = sorted(where(run["OUTPUT_STRETCHES"], **own), key=lambda row: -row["people"])
    listed = table_after(page, "worst stretches:")
    assert len(listed) == min(10, sum(row["people"] > 0 for row in stretches))
    for cells, row in zip(listed, stretches):
        middle = row["geometry"].centroid().asPoint()
        east, north = middle.x() - 500_000, middle.y() - 3_950_000
        assert figure(cells[6]) == rounded(row["people"]) and cells[1][0] == row["street"][0]
        assert np.mean(list(map(float, cells[2].split("–")))) == pytest.approx(east / 1e3, abs=0.01)
        place = list(map(float, cells[3].split(",")))[::-1]
        assert place == pytest.approx(lonlat(east, north), abs=4e-4)  # within a segment


def test_plots_hold_names_as_text_for_the_browser_to_shape(crowded):
    images = re.findall('src="data:image/svg.xml;base64,([^"]*)', crowded[1])
    texts = {
        "".join(own.itertext())
        for image in images
        for own in ElementTree.fromstring(base64.b64decode(image)).findall(".//{*}text")
    }
    assert f"as built, \u202b{PERIOD}\u202c" in texts


MEASURE = """<script>onload = () => {
  const right = Math.max(...[...document.querySelectorAll('table, pre, img, svg, li, p')]
    .map(own => own.getBoundingClientRect().right));
  const bottom = document.querySelector('.first').getBoundingClientRect().bottom;
  document.body.textContent = `measured ${right} ${bottom} `;
}</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_on_a4_nothing_is_cut_and_the_first_page_is_one_page(crowded, tmp_path):
    width, height = A4_PIXELS
    printed = crowded[1].replace("@media print", "@media all").replace("@media screen", "@media tv")
    more = f"<style>body {{ width: {width}px }}</style>{MEASURE}</head>"
    (page := tmp_path / "a4.html").write_text(printed.replace("</head>", more), encoding="utf-8")
    command = [
        *("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run"),
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(f"--user-data-dir={tmp_path}/profile", "--dump-dom", page.as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    right, bottom = map(float, re.search(r"measured ([\d.]+) ([\d.]+)", dom).groups())
    assert width / 2 < right <= width + 0.5 and height / 2 < bottom <= height


def test_the_command_repeats_the_run_and_names_no_folder(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "private folder")
    (folder / "the rose's.csv").write_text("direction,speed m/s,probability\n10,9,0.5\n200,2,0.5\n")
    place = {"type": "Point", "coordinates": [51.42, 35.59]}
    quake = {"type": "Feature", "properties": {"name": "a", "mw": 7.123456789}, "geometry": place}
    given = sample(
        EPICENTERS=json.dumps({"type": "FeatureCollection", "features": [quake]}),
        DEPTH_FIELD=None,
        PIPES=folder / "pipes.geojson",
        LANDUSE=folder / "landuse.geojson",
        POPULATION_FIELD=["morning", "evening"],
        WIND_RECORD=folder / "the rose's.csv",
        WIND_SPEED=4,
        VS30=351.23456789,
        RETROFIT=True,
        RETROFIT_FILTER='"diam_mm" >= 300',
        ITERATIONS=20,
        SEED=1234567,
        OUTPUT_SUMMARY=tmp_path / "first.csv",
    )
    _, markup = reported(tmp_path, "firerisk", **given)
    assert "private folder" not in markup and "WIND_SPEED" not in markup
    assert "Wind speed, without" not in markup and "Export" not in markup
    command = html.unescape(re.search("<pre>(.*)</pre>", markup, re.DOTALL)[1])
    _, *arguments = shlex.split(command.replace("\\\n", ""))
    with scratch_profile() as environment:
        subprocess.run([QGIS_PROCESS, *arguments], cwd=folder, env=environment, check=True)
    assert read_csv(folder / "repeat_summary.csv") == read_csv(tmp_path / "first.csv")


def test_a_temporary_layer_is_to_be_exported(crowded):
    assert "--PIPES=used_pipes.gpkg" in crowded[1]
    assert "Export 'test' as used_pipes.gpkg" in words(crowded[1])


def test_a_layer_named_after_its_address_shows_no_password(tmp_path):
    name = "dbname=gas password='two words' table=dams"
    dams = layer([point()], name=name, h=[30], v=[5], pga_g=[0.3])
    given = {"INPUT": dams, "HEIGHT_FIELD": "h", "CAPACITY_FIELD": "v", "MAGNITUDE": 7}
    _, markup = reported(tmp_path, "damrisk", **given)
    assert "dbname=gas" in markup and "two words" not in markup


def test_the_annual_first_page_has_the_summary_and_the_leading_source(tmp_path):
    faults = layer([line((-2e4, y), (2e4, y)) for y in (2000, 90_000)], Name=["Near", "Far"])
    run, markup = reported(
        tmp_path,
        "annualfirerisk",
        FAULTS=faults,
        RATE=0.1,
        MMAX=7,
        VS30=250,
        PIPES=layer([line((0, 0), (5000, 0))]),
        DIAMETER=300,
        PRESSURE=20,
        EARTHQUAKES=400,
    )
    page, fires = first_page(markup), run.total("ignitions")
    mean, low, high = re.search(r"that is (\S+) \((\S+) to (\S+)\) pipe fires", page).groups()
    expected = fires["mean"] + np.array([0, -2, 2]) * fires["se"]
    assert [figure(mean), figure(low), figure(high)] == list(map(rounded, expected))
    (once,) = where(run["OUTPUT_FN"], metric="ignitions", at_least=1)
    assert figure(re.search(r"about once in (\S+) years", page)[1]) == rounded(1 / once["rate"])
    assert "come from Near" in page and "deaths are unknown" in page


def test_dams_without_positions_are_ranked_and_their_doubts_named(tmp_path):
    table = tmp_path / "dams.csv"
    table.write_text("name,h,v,pga_g\nSmall,5,0.05,0.1\nLarge,90,300,0.5\nUnshaken,30,5,\n")
    given = {"INPUT": table, "HEIGHT_FIELD": "h", "CAPACITY_FIELD": "v", "MAGNITUDE": 7}
    run, markup = reported(tmp_path, "damrisk", **given)
    page = first_page(markup)
    ranked = table_after(page, "The first dams to study")
    assert [row[1].split()[0] for row in ranked] == ["Large", "Small"]
    assert figure(ranked[0][4]) == rounded(run["OUTPUT"][1]["trf"], 3)
    assert "of 2 rated dams" in page and "could not be confirmed" in page and "no map" in page
    assert not Run("damrisk", **given).results.get("OUTPUT_REPORT")


@pytest.mark.parametrize("east_m", [0, 200_000])
def test_bridges_add_up_their_chances_and_unknown_is_not_zero(tmp_path, east_m):
    bridges = layer([point(east_m + x) for x in (0, 500, 900)], hwb=["HWB28", "HWB5", "HWB12"])
    shaking = uniform_shaking(tmp_path, pga=0.6)["PGA_RASTER"]
    given = {"INPUT": bridges, "CLASS_FIELD": "hwb", "SA10_RASTER": shaking}
    run, markup = reported(tmp_path, "bridgedamage", **given)
    page = first_page(markup)
    if east_m:
        assert "No bridge could be rated" in page and table_after(page, "Damage")[0][2] == "–"
        return
    closed = column(run["OUTPUT"], "p_closed")
    assert figure(re.search(r"about (\S+) of 3 rated", page)[1]) == rounded(closed.sum())
    assert table_after(page, "to inspect")[-1][3] == run["OUTPUT"][closed.argmin()]["hwb"]
    assert "<img" in page
