"""Ground-motion models. Each module here defines a `MODEL`, or has a name that starts with _.

Coefficients keep the symbols of their papers. Tables are in resources/ground_motion/.
"""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules

from ..model import Model

DEFAULT_MODEL = "BooreEtAl2014"

_modules = [module.name for module in iter_modules(__path__) if not module.name.startswith("_")]
_found = [import_module(f"{__name__}.{name}").MODEL for name in _modules]
MODELS: dict[str, Model] = {
    model.name: model
    for model in sorted(_found, key=lambda model: (model.name != DEFAULT_MODEL, model.name))
}


def names_for(region: str) -> tuple[str, ...]:
    return tuple(name for name, model in MODELS.items() if model.region == region)
