"""Writes resources/models/. Run it on the oldest supported QGIS, so that all can read them."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QPointF

from plugin_loader import ROOT, start_qgis

Source = core.QgsProcessingModelChildParameterSource
INPUT = object()  # the step's parameter is an input of the model, under the same name

# Per step: its parameters (a value, INPUT, an input's name in a list, or another step's output),
# and the outputs to keep.
MODELS: dict[str, dict[str, tuple[dict[str, Any], dict[str, str]]]] = {
    "scenario_to_fire_exposure": {
        "shakingfield": (
            {
                **dict.fromkeys(("EPICENTERS", "MAGNITUDE", "FAULTS", "VS30", "CELL_SIZE"), INPUT),
                "EXTENT": ["PIPES"],
            },
            {"OUTPUT_PGA": "pga"},
        ),
        "firerisk": (
            {
                **dict.fromkeys(
                    (
                        "ASSUMPTIONS",
                        "PIPES",
                        "DIAMETER_FIELD",
                        "DIAMETER",
                        "DIAMETER_UNIT",
                        "PRESSURE",
                        "LANDUSE",
                        "LANDUSE_FIELD",
                        "POPULATION_FIELD",
                        "ITERATIONS",
                    ),
                    INPUT,
                ),
                "PGA_RASTER": ("shakingfield", "OUTPUT_PGA"),
                "PGV_RASTER": ("shakingfield", "OUTPUT_PGV"),
            },
            {"OUTPUT_ZONES": "zones"},
        ),
        "fireexposure": (
            {
                "ZONES": ("firerisk", "OUTPUT_ZONES"),
                **{name: [name] for name in ("LANDUSE", "LANDUSE_FIELD", "POPULATION_FIELD")},
            },
            {"OUTPUT": "exposure"},
        ),
    },
    "catalog_to_dam_risk": {
        "preparecatalog": ({"FILES": INPUT}, {}),
        "recurrence": (
            {"INPUT": ("preparecatalog", "OUTPUT"), "COMPLETENESS": INPUT, "AREAS": INPUT},
            {"OUTPUT": "sources"},
        ),
        "probabilistichazard": (
            {
                "SITES": ["INPUT"],
                "AREAS": ("recurrence", "OUTPUT"),
                **dict.fromkeys(("MMAX", "VS30", "RETURN_PERIODS"), INPUT),
            },
            {},
        ),
        "damrisk": (
            {
                "INPUT": ("probabilistichazard", "OUTPUT_VALUES"),
                "PGA_FIELD": "pga_g",
                **dict.fromkeys(
                    (
                        "MAGNITUDE",
                        "HEIGHT_FIELD",
                        "CAPACITY_FIELD",
                        "YEAR_FIELD",
                        "EVACUEES_FIELD",
                        "DAMAGE_FIELD",
                    ),
                    INPUT,
                ),
            },
            {"OUTPUT": "dams"},
        ),
    },
}


def build(
    name: str, steps: dict[str, tuple[dict[str, Any], dict[str, str]]]
) -> core.QgsProcessingModelAlgorithm:
    model = core.QgsProcessingModelAlgorithm(name.replace("_", " ").capitalize(), "QuakeLine")
    registry, inputs = core.QgsApplication.processingRegistry(), []
    for row, (step, (parameters, outputs)) in enumerate(steps.items()):
        child = core.QgsProcessingModelChildAlgorithm(f"quakeline:{step}")
        algorithm = registry.algorithmById(f"quakeline:{step}")
        child.setChildId(step)
        child.setDescription(algorithm.displayName())
        child.setPosition(QPointF(520, 90 + 170 * row))
        # The designer marks a step as invalid unless these are spelled out.
        for own in algorithm.parameterDefinitions():
            if not own.isDestination() and not own.flags() & own.Flag.FlagOptional:
                child.addParameterSources(own.name(), [Source.fromStaticValue(own.defaultValue())])
        for parameter, value in parameters.items():
            if value is INPUT or (parameter == "INPUT" and step == "damrisk"):
                inputs.append(algorithm.parameterDefinition(parameter).clone())
            if value is INPUT or isinstance(value, list):
                source = Source.fromModelParameter(parameter if value is INPUT else value[0])
            else:
                source = (
                    Source.fromChildOutput(*value)
                    if isinstance(value, tuple)
                    else Source.fromStaticValue(value)
                )
            child.addParameterSources(parameter, [source])
        kept = {title: core.QgsProcessingModelOutput(title, title) for title in outputs.values()}
        for output, title in outputs.items():
            kept[title].setChildId(step)
            kept[title].setChildOutputName(output)
            kept[title].setPosition(QPointF(820, 150 + 170 * row))
        child.setModelOutputs(kept)
        model.addChildAlgorithm(child)
    for row, definition in enumerate(inputs):
        definition.setDefaultValue(definition.defaultValueForGui())  # best_estimate
        component = core.QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(130, 40 + 48 * row))
        model.addModelParameter(definition, component)
    model.setParameterOrder([definition.name() for definition in inputs])
    model.updateDestinationParameters()
    return model


if __name__ == "__main__":
    start_qgis()
    for model_name, model_steps in MODELS.items():
        build(model_name, model_steps).toFile(
            str(ROOT / "resources" / "models" / f"{model_name}.model3")
        )
