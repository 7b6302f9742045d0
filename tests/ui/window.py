"""For scripts that run inside the real QGIS window and use the plugin as a user would.

They write what they saw, and screenshots, to the folder $QUAKELINE_WALKTHROUGH.
"""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis import core
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtTest import QTest

FOLDER = Path(os.environ["QUAKELINE_WALKTHROUGH"])
iface, seen = qgis.utils.iface, {}


def click(widget, *position):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, *position)


def wait(is_done=lambda: True, then_ms=300):
    deadline = time.monotonic() + 120
    while not is_done():
        assert time.monotonic() < deadline, "waited in vain"
        QTest.qWait(5)
        time.sleep(0.01)  # qWait keeps Python's other threads from running
    QTest.qWait(then_ms)
    core.QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def shoot(name, widget=None):
    wait(lambda: not iface.mapCanvas().isDrawing())
    (widget or iface.mainWindow()).grab().save(str(FOLDER / f"{name}.png"))


def parameters(bench):
    values = bench.form.choices().values
    return {name: getattr(value, "layer", value) for name, value in values.items()}


def point_text(lon, lat):
    return sys.modules["quakeline.ui.choices"].point_text(lon, lat)


def load_plugin():
    qgis.utils.loadPlugin("quakeline")
    qgis.utils.startPlugin("quakeline")


def save():
    (FOLDER / "seen.json").write_text(json.dumps(seen))


def start(script, then=lambda: os._exit(0)):
    def main():
        faulthandler.enable(sys.__stderr__)
        try:
            iface.mainWindow().resize(1366, 728)  # a small laptop, less its task bar
            iface.mainWindow().findChild(QtWidgets.QDockWidget, "Browser").hide()
            load_plugin()
            wait()
            script()
        except Exception:
            seen["error"] = traceback.format_exc()
        save()
        then()

    qgis.utils.showException = lambda *error, **_: seen.setdefault(
        "error", "".join(traceback.format_exception(*error[:3]))
    )
    QTimer.singleShot(500, main)
