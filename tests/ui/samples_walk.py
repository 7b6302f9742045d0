"""Runs inside the real QGIS window: opens each sample's dialog and presses Run."""

from qgis import core
from window import click, iface, seen, shoot, start, wait

PANEL_JOBS = ("firerisk", "annualfirerisk")


def add_own_layers():
    """One of each kind that an optional input could take."""
    for kind in ("Point", "LineString", "Polygon", "None"):
        layer = core.QgsVectorLayer(f"{kind}?crs=EPSG:32626&field=mw:double", "Mine", "memory")
        iface.setActiveLayer(core.QgsProject.instance().addMapLayer(layer))


def main():
    from quakeline.engine.jobs.spec.job import find_job
    from quakeline.processing_providers.compat import python_value
    from quakeline.ui import samples

    project = core.QgsProject.instance()
    for job in PANEL_JOBS:
        samples.load(job)
        samples.zoom(job, iface)
    wait()
    shoot("town")
    for job in (own for own in samples.SAMPLES if own not in PANEL_JOBS):
        add_own_layers()
        dialog = samples.open_dialog(job, iface)
        wait(then_ms=100)
        shoot(f"{job}_dialog", dialog)
        wrappers = dialog.mainWidget().wrappers
        sent = {
            own.name: python_value(wrappers[own.name].parameterValue())
            for own in find_job(job).parameters
        }
        kinds = {name: wrappers[name].parameterDefinition().type() for name in sent}
        before, ended = set(project.mapLayers()), []
        dialog.algorithmFinished.connect(lambda is_good, _, ended=ended: ended.append(is_good))
        click(dialog.runButton())
        wait(lambda ended=ended: ended)
        view = samples.SAMPLES[job].view
        seen[job] = {
            "ran": ended[0],
            "results": len(set(project.mapLayers()) - before),
            "on top": project.layerTreeRoot().findLayerIds()[0] not in before,
            "chosen": {
                name: str(value)
                for name, value in sent.items()
                if value and kinds[name] in ("source", "raster", "field")
            },
            "in view": view is None or iface.mapCanvas().extent().contains(shown_extent(view)),
        }
        dialog.close()
        shoot(job)
        if job != "hazardmap":  # the next sample finds this one's layers in the project
            project.clear()


def shown_extent(view):
    (layer,) = core.QgsProject.instance().mapLayersByName(view.title)
    return iface.mapCanvas().mapSettings().layerExtentToOutputExtent(layer, layer.extent())


start(main)
