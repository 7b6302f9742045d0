"""Each way of installing runs the main job on the sample, outside the checkout.

They install the last commit.
"""

import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from headless import QGIS_PROCESS, scratch_profile
from manual_links import broken_links
from support import ROOT, Run, one, read_csv, sample

FRAMES_SCRIPT = """
import sys, geopandas, quakeline
from pathlib import Path
from quakeline.engine import frames
sample = Path(quakeline.__file__).parent / "resources" / "sample"
given = {name: geopandas.read_file(sample / value) if str(value).endswith("json") else value
         for name, value in eval(sys.argv[1]).items()}
frames.firerisk(**given)["summary"].to_csv("summary.csv")
assert "qgis" not in sys.modules and sys.prefix in quakeline.__file__
"""


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


@pytest.fixture(scope="module")
def assert_as_checkout():
    expected = Run("firerisk", **sample()).total("people", "heat_4", scenario="North Rey")["mean"]

    def check(file):
        row = one(read_csv(file), metric="people", zone="heat_4", class_="", scenario="North Rey")
        assert float(row["mean"]) == pytest.approx(expected, rel=1e-3) and expected > 0

    return check


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call("make", "package", f"DIST={folder}", cwd=ROOT)
    (path,) = folder.iterdir()
    return path


def test_the_zip_follows_the_repository_rules(archive):
    with zipfile.ZipFile(archive) as content:
        names, metadata = content.namelist(), configparser.ConfigParser()
        metadata.read_string(content.read("quakeline/metadata.txt").decode())
    general = metadata["general"]
    assert archive.name == f"quakeline-{general['version']}.zip" and archive.stat().st_size < 20e6
    assert all(name.startswith("quakeline/") for name in names)
    assert {f"quakeline/{name}" for name in ("__init__.py", "LICENSE", general["icon"])} < set(
        names
    )
    assert not [name for name in names if re.search(r"/\.|__pycache__|/tests/|\.(so|pyc)$", name)]
    assert f'\nversion = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()


def test_the_zip_has_the_manual_and_nothing_to_execute(archive, tmp_path):
    with zipfile.ZipFile(archive) as content:
        assert not [own for own in content.filelist if own.external_attr >> 16 & 0o40111 == 0o111]
        suffixes = {Path(own.filename).suffix for own in content.filelist if not own.is_dir()}
        content.extractall(tmp_path)
    assert not suffixes & {".sh", ".bat", ".exe", ".dll", ".js", ".zip"}
    assert (tmp_path / "quakeline/help/docs/algorithms/firerisk.html").is_file()
    assert not broken_links(tmp_path / "quakeline" / "help")


def test_the_wheel_lists_every_engine_package():
    listed = (ROOT / "pyproject.toml").read_text()
    for file in (ROOT / "engine").rglob("__init__.py"):
        assert f'"quakeline.{".".join(file.parent.relative_to(ROOT).parts)}"' in listed


@pytest.mark.parametrize("way", ["zip", "clone"])
def test_in_a_clean_profile(way, archive, tmp_path, assert_as_checkout):
    plugins = tmp_path / "profiles" / "default" / "python" / "plugins"
    if way == "zip":
        with zipfile.ZipFile(archive) as content:
            content.extractall(plugins)
    else:
        call("git", "clone", "--quiet", ROOT.as_uri(), plugins / "quakeline")
    options = [
        f"--{name}={value}".replace(str(ROOT), str(plugins / "quakeline"))
        for name, value in sample(OUTPUT_SUMMARY=tmp_path / "summary.csv").items()
    ]
    with scratch_profile(None, tmp_path) as environment:
        call(QGIS_PROCESS, "run", "quakeline:firerisk", *options, env=environment, cwd=tmp_path)
    assert_as_checkout(tmp_path / "summary.csv")


def test_with_pip_in_a_clean_environment(tmp_path, assert_as_checkout):
    call(sys.executable, "-m", "venv", tmp_path / "env")
    python, url = tmp_path / "env" / "bin" / "python", f"git+{ROOT.as_uri()}"
    pip = (python, "-m", "pip", "--quiet", "--retries=1")
    if subprocess.run([*pip, "install", "wheel"], capture_output=True).returncode:
        pytest.skip("needs a package index")
    call(*pip, "wheel", "--no-deps", url, cwd=tmp_path)
    given = {name.lower(): getattr(value, "name", value) for name, value in sample().items()}
    for source in (*tmp_path.glob("quakeline-*.whl"), url):
        call(*pip, "install", "--no-compile", source)
        call(python, "-c", FRAMES_SCRIPT, repr(given), cwd=tmp_path)
        assert_as_checkout(tmp_path / "summary.csv")
        (tmp_path / "summary.csv").unlink()
        call(*pip, "uninstall", "--yes", "quakeline")
