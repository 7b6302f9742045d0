"""Runs inside the real QGIS window: what Processing's dialogs send for the set of assumptions."""

import sys

from qgis import core
from qgis.PyQt.QtWidgets import QGroupBox, QScrollArea
from window import iface, seen, shoot, start, wait

Source = core.QgsProcessingModelChildParameterSource


def algorithm():
    return core.QgsApplication.processingRegistry().createAlgorithmById("quakeline:firerisk")


def not_blank(values):
    from quakeline.engine.jobs.spec.assumptions import TABLE
    from quakeline.processing_providers.compat import python_value

    plain = {name: python_value(values[name]) for name in {"ASSUMPTIONS", *TABLE} & set(values)}
    return {name: value for name, value in plain.items() if value not in (None, "")}


def sent(wrappers):
    return not_blank({own.parameterDefinition().name(): own.parameterValue() for own in wrappers})


def saved(step):
    return not_blank(
        {
            name: own[0].expression() or own[0].parameterName() or own[0].staticValue()
            for name, own in step.parameterSources().items()
        }
    )


def main():
    from processing.gui import AlgorithmDialog, BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    seen["loaded early"] = "quakeline.processing_providers.widgets" in sys.modules
    dialog = AlgorithmDialog.AlgorithmDialog(algorithm())
    wrappers = dialog.mainWidget().wrappers
    seen["dialog"] = sent(wrappers.values())
    dialog.resize(1100, 1000)
    dialog.show()
    dialog.mainWidget().findChild(QScrollArea).ensureWidgetVisible(wrappers["IGNITION"].widget)
    shoot("assumptions", dialog)
    dialog.setParameters({"ASSUMPTIONS": "screening", "VARIABILITY": False, "JET": "crater"})
    seen["changed"] = sent(wrappers.values())

    batch = BatchAlgorithmDialog.BatchAlgorithmDialog(algorithm())
    seen["batch"] = sent(filter(None, batch.mainWidget().wrappers[0]))

    model = core.QgsProcessingModelAlgorithm("model", "tests")
    model.addModelParameter(
        core.QgsProcessingParameterBoolean("vary", "Vary"), core.QgsProcessingModelParameter("vary")
    )
    new = ModelerParametersDialog(algorithm(), model)
    seen["new step"] = saved(new.createAlgorithm())

    step = core.QgsProcessingModelChildAlgorithm("quakeline:firerisk")
    step.setChildId("old")
    step.addParameterSources("MATERIAL", [Source.fromStaticValue("ductile")])
    step.addParameterSources("VARIABILITY", [Source.fromModelParameter("vary")])
    step.addParameterSources("FAULT_OFFSET", [Source.fromExpression("1 > 0")])
    model.addChildAlgorithm(step)
    old = ModelerParametersDialog(algorithm(), model, "old")
    seen["old step"] = saved(old.createAlgorithm())
    with_layers_in_the_project()


def with_layers_in_the_project():
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    from quakeline.engine.base.resources import RESOURCES
    from quakeline.processing_providers.compat import python_value

    for name in ("landuse", "epicenters", "pipes"):
        layer = core.QgsVectorLayer(str(RESOURCES / "sample" / f"{name}.geojson"), name)
        assert layer.isValid()
        core.QgsProject.instance().addMapLayer(layer)
    wait()
    iface.setActiveLayer(layer)
    seen["set in silence"], seen["without a tip"] = [], []
    for name in ("firerisk", "annualfirerisk", "damrisk"):
        own = core.QgsApplication.processingRegistry().createAlgorithmById(f"quakeline:{name}")
        dialog = AlgorithmDialog(own)
        wrappers = dialog.mainWidget().wrappers
        for parameter in (p for group in own.job.advanced_parameters.values() for p in group):
            wrapper = wrappers[parameter.name]
            definition, value = (
                wrapper.parameterDefinition(),
                python_value(wrapper.parameterValue()),
            )
            if value not in (None, "", []) and value != python_value(definition.defaultValue()):
                seen["set in silence"].append([name, parameter.name, str(value)])
            box = getattr(wrapper, "widget", None) or wrapper.wrappedWidget()
            if definition.help()[:30] not in box.toolTip():
                seen["without a tip"].append([name, parameter.name])
        if "PIPES" in wrappers:
            seen["pipes offered"] = wrappers["PIPES"].parameterValue() == layer.id()
        dialog.resize(1000, 700)
        dialog.show()
        shoot(name, dialog)
        for box in dialog.findChildren(QGroupBox):
            if box.title().startswith("Advanced"):
                box.setProperty("collapsed", False)
        wait()
        dialog.mainWidget().findChild(QScrollArea).verticalScrollBar().setValue(1000)
        shoot(f"{name}_advanced", dialog)
        dialog.close()


start(main)
