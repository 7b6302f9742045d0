"""Telling when earthquakes are not of the active shallow crust that the models are for."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ....base.feedback import Feedback, first_few
from ...spec.inputs import Inputs

SOURCE_LAYERS = ("EPICENTERS", "FAULTS", "AREAS", "POINTS")
# GEM's faults name subduction in their slip type.
FIELDS = (
    "region",
    "tectonic_region",
    "tectonicregion",
    "tectonic_r",
    "tectonicre",
    "trt",
    "slip_type",
)
_OTHER = re.compile(
    r"\b(stable|craton\w*|shield|intraplate|inactive|non ?active|scr|scc|subduction|interface"
    r"|megathrust|(in|intra)?slab|deep|intermediate|vrancea|volcan\w+|geothermal|induced|oceanic)\b"
)
_ACTIVE = re.compile(r"\b(active|shallow|asc|acr)\b")


def _words(label: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", label).lower()


def warn_of_regions(feedback: Feedback, regions: Iterable[str]) -> None:
    """For names that are known to be tectonic regions, so that an unknown one is doubted too."""
    others = {
        name
        for name in filter(None, regions)
        if _OTHER.search(_words(name)) or not _ACTIVE.search(_words(name))
    }
    if others:
        feedback.warn(
            f"Some earthquakes are of {first_few(sorted(others))}. QuakeLine's models are for "
            "active shallow crust, and can be far off there."
        )


def check_layer_regions(inputs: Inputs) -> None:
    """A field named region may as well hold provinces, so only tectonic words count."""
    for layer in filter(
        None, (inputs[key] for key in inputs.parameters if key.name in SOURCE_LAYERS)
    ):
        fields = filter(None, map(layer.find, FIELDS))
        labels = {label for field in fields for label in layer.labels(field)}
        warn_of_regions(inputs.feedback, (name for name in labels if _OTHER.search(_words(name))))
