"""Starts the real QGIS window, under Xvfb, on a script in ui/."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from headless import scratch_profile

HERE = Path(__file__).parent / "ui"


def in_window(script, folder, **variables):
    """What the script saw. QGIS must end without a crash or a Python error."""
    if not (shutil.which("xvfb-run") and shutil.which("qgis")):
        pytest.skip("needs Xvfb, which `make test` installs")
    with scratch_profile() as environment:
        profile = Path(environment["QGIS_CUSTOM_CONFIG_PATH"])
        # QGIS would otherwise fetch its news feed and fonts.
        feed = "httpsfeedqgisorg\\disabled=true"
        settings = f"[core]\nNewsFeed\\{feed}\n[app]\nnews-feed\\items\\{feed}\n"
        settings += "[fonts]\ndownloadMissingFonts=false\n"
        (profile / "global.ini").write_text(settings)
        command = [
            "xvfb-run",
            "-a",
            "-s",
            "-screen 0 1600x1100x24 -nolisten tcp",
            "qgis",
            "--nologo",
            "--noversioncheck",
        ]
        command += [
            "--globalsettingsfile",
            profile / "global.ini",
            "--code",
            HERE / script,
        ]
        environment.update(
            QT_QPA_PLATFORM="xcb",
            QUAKELINE_WALKTHROUGH=str(folder),
            PYTHONPATH=str(HERE),
            **variables,
        )
        ended = subprocess.run(
            command, env=environment, capture_output=True, timeout=300, check=False
        )
    said = ended.stderr.decode(errors="replace")
    assert ended.returncode == 0, said[max(said.find("Fatal Python error") - 500, 0) :][:6000]
    seen = json.loads((folder / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    return seen
