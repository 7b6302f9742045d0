"""Runs one algorithm with its usual outputs, and prints what that took as JSON.

Arguments: the algorithm, a folder for the outputs, and the parameters as JSON.
"""

import json
import sys
import time
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
SUFFIXES = {"sink": "gpkg", "rasterDestination": "tif", "fileDestination": "html"}


def megabytes(name):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith(name))


def main(name, folder, parameters):
    from plugin_loader import start_qgis

    application, _ = start_qgis()
    from qgis import core

    import quakeline.engine.reports.pages  # noqa: F401  (loading is no part of the growth)

    class Watch(core.QgsProcessingFeedback):
        """Times the longest stretch in which a cancel would not be noticed."""

        longest, where = 0.0, ""

        def isCanceled(self):
            now = time.perf_counter()
            if now - self.last > self.longest:
                stack = [own.name for own in traceback.extract_stack(limit=12)]
                self.longest, self.where = now - self.last, " > ".join(stack[:-2])
            self.last = now
            return False

    algorithm = application.processingRegistry().createAlgorithmById(f"quakeline:{name}")
    for output in algorithm.destinationParameterDefinitions():
        if output.createByDefault():
            file = Path(folder) / f"{output.name()}.{SUFFIXES[output.type()]}"
            parameters.setdefault(output.name(), str(file))
    watch, before = Watch(), megabytes("VmRSS")
    start = watch.last = time.perf_counter()
    algorithm.run(parameters, core.QgsProcessingContext(), watch, {}, False)
    watch.isCanceled()
    found = watch.last - start, megabytes("VmHWM") - before, watch.longest, watch.where
    print(json.dumps(found))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], json.loads(sys.argv[3]))
