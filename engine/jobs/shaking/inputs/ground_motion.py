"""Reading the ground-motion models, their weights and the sites' Vs30."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ....base import text
from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.feedback import Weight, share
from ....base.unit_text import METERS_PER_SECOND
from ....geo.layer import Layer
from ....shaking.model import ASSUMED_TAU_SHARE, Model, WeightedModels
from ....shaking.models import DEFAULT_MODEL, MODELS, names_for, zare_1999
from ....shaking.regions import ACTIVE, INTERFACE, SLAB, STABLE, SUBDUCTION
from ...spec import raster_values
from ...spec.inputs import Inputs
from ...spec.parameters import (
    BY_SET,
    Choice,
    Choices,
    Field,
    Flag,
    Group,
    Number,
    Numbers,
    RasterSource,
)
from .model_table import MODEL_TABLE, TABLE, read_table_model
from .regions import REGION, check_fit

VS30_RANGE_MS = (50, 4000)


NOTE = f"""
Ground motion. MODELS is for active crust, down to 20 or 30 km, and the other regions have their own
lists; the log says when a model is used outside its range. The ranges of AbrahamsonEtAl2014 and of
the models for other regions are unconfirmed. Where a model gives only a total sigma, as
AtkinsonBoore2006 does, {ASSUMED_TAU_SHARE:g} of it is assumed to lie between events. Vs30 comes from
the field, else the raster, else the constant.
""" + " ".join(
    f"{m.name} is unconfirmed in {m.unconfirmed}." for m in MODELS.values() if m.unconfirmed
)


class ModelKeys(Group):
    MODELS = Choices(
        "Ground-motion models", DEFAULT_MODEL, options=(*names_for(ACTIVE), TABLE), note=NOTE
    )
    WEIGHTS = Numbers(
        "Model weights, in their order (blank: equal)", low=0, high=1e6, advanced=True
    )
    STABLE_MODELS = Choices(
        "Models for stable crust",
        "AtkinsonBoore2006Modified2011",
        options=(*names_for(STABLE), TABLE),
        advanced=True,
    )
    STABLE_WEIGHTS = replace(WEIGHTS, label="Weights for stable crust (blank: equal)")
    INTERFACE_MODELS = Choices(
        "Models for subduction interfaces",
        "KuehnEtAl2020SInter,ParkerEtAl2020SInter",
        options=(*names_for(INTERFACE), TABLE),
        advanced=True,
    )
    INTERFACE_WEIGHTS = replace(WEIGHTS, label="Weights for interfaces (blank: equal)")
    SLAB_MODELS = Choices(
        "Models for slabs and other deep earthquakes",
        "KuehnEtAl2020SSlab,ParkerEtAl2020SSlab",
        options=(*names_for(SLAB), TABLE),
        advanced=True,
    )
    SLAB_WEIGHTS = replace(WEIGHTS, label="Weights for slabs (blank: equal)")
    table = MODEL_TABLE
    ZARE_REGION = Choice("Zare1999 region", "iran", options=zare_1999.REGIONS, advanced=True)
    ZARE_COMPONENT = Choice(
        "Component of Zare1999 and GhodratiAmiri2014",
        "horizontal",
        options=zare_1999.COMPONENTS,
        advanced=True,
    )


class Vs30Keys(Group):
    VS30 = Number("Vs30 (m/s)", 760.0, low=VS30_RANGE_MS[0], high=VS30_RANGE_MS[1])
    VS30_FIELD = Field("Vs30 field (m/s)", advanced=True)
    VS30_RASTER = RasterSource("Vs30 raster (m/s)")


VARIABILITY = Flag("Sample the variability of the shaking", BY_SET, name="VARIABILITY")
MAX_PGV = Number(
    "Sampled PGV is truncated at (cm/s)", BY_SET, low=100, high=1e5, advanced=True, name="MAX_PGV"
)
VS30_CLUSTERED = Flag(
    "Soils are clustered (PGA correlates farther)", advanced=True, name="VS30_CLUSTERED"
)
_VARIANTS = {"region": ModelKeys.ZARE_REGION, "component": ModelKeys.ZARE_COMPONENT}
KEYS_OF_REGION = {
    ACTIVE: (ModelKeys.MODELS, ModelKeys.WEIGHTS),
    STABLE: (ModelKeys.STABLE_MODELS, ModelKeys.STABLE_WEIGHTS),
    INTERFACE: (ModelKeys.INTERFACE_MODELS, ModelKeys.INTERFACE_WEIGHTS),
    SLAB: (ModelKeys.SLAB_MODELS, ModelKeys.SLAB_WEIGHTS),
}


def read_models(inputs: Inputs, region: str = ACTIVE) -> WeightedModels:
    """Ask only for the regions that have earthquakes, since each model is logged."""
    names_key, weights_key = KEYS_OF_REGION[region]
    names, feedback = inputs[names_key], inputs.feedback
    given, table = inputs[weights_key], _table_for(inputs, region)
    if table and TABLE not in names:
        if given or names != names_key.clean(names_key.default):
            feedback.warn(
                f"{MODEL_TABLE} replaces {names_key}. To weigh it with them, add {TABLE} there."
            )
        names, given = [TABLE], None
    if TABLE in names and not table:
        raise InputError(
            f"{names_key} names {TABLE}, which needs {MODEL_TABLE} with rows for {region}."
        )
    weights = np.array(given or [1 / len(names)] * len(names))
    if len(weights) != len(names) or not weights.sum():
        raise InputError(
            f"{weights_key} needs one weight for each of the {len(names)} model(s), in this order: "
            f"{', '.join(names)}. They cannot all be zero."
        )
    if abs(weights.sum() - 1) > 1e-3:
        feedback.warn(
            f"{weights_key} add up to {weights.sum():g}; they were scaled to 1.", Weight.MINOR
        )
    weights = weights / weights.sum()
    models = [
        table if table and name == TABLE else _as_chosen(inputs, MODELS[name]) for name in names
    ]
    for model, weight in zip(models, weights):
        details = "".join(f", {value}" for _, value in model.variant)
        feedback.info(f"Model {model.name}, weight {weight:.3g}: {model.citation}{details}.")
        _say_doubts(inputs, model)
    if region in SUBDUCTION and names != [TABLE]:
        feedback.info(
            "The subduction models are global averages, without regional or basin terms. Deep "
            "basins, as under Seattle or Tokyo, shake harder at long periods."
        )
    if region != ACTIVE and inputs.get(VARIABILITY):
        feedback.info(
            f"Shaking in the region {region} scatters by its own models' tau and phi. Its "
            "correlation from site to site, and any limit on PGV, are assumed to be as in active crust."
        )
    return WeightedModels(tuple(models), tuple(weights.tolist()))


def _table_for(inputs: Inputs, region: str) -> Model | None:
    if not (layer := inputs[MODEL_TABLE]):
        return None
    model = read_table_model(layer, region)
    if not model:
        inputs.feedback.warn(
            f"{MODEL_TABLE} has no rows for the region {region}, and was not used there."
        )
    elif not layer.find("region") and region not in (ACTIVE, inputs.get(REGION)):
        inputs.feedback.warn(
            f"{MODEL_TABLE} has no field region, so it serves every region, also {region}."
        )
    return model


def model_named(inputs: Inputs, name: str) -> Model | None:
    """For a logic tree, which may give any model to any region. None if we lack it."""
    if name not in MODELS:
        return None
    model = _as_chosen(inputs, MODELS[name])
    _say_doubts(inputs, model)
    return model


def _as_chosen(inputs: Inputs, model: Model) -> Model:
    return replace(model, variant=tuple((key, inputs[_VARIANTS[key]]) for key, _ in model.variant))


def _say_doubts(inputs: Inputs, model: Model) -> None:
    if model.unconfirmed:
        inputs.feedback.warn(f"{model.name} is unconfirmed in {model.unconfirmed}.", Weight.MINOR)
    if model.unconfirmed_ranges:
        inputs.feedback.info(f"The limits of use of {model.name} are unconfirmed.")
    if model.total_sigma_only and inputs.get(VARIABILITY):
        inputs.feedback.warn(
            f"{model.name} gives only a total sigma; its between-event part was assumed to be "
            f"{ASSUMED_TAU_SHARE:g} of it.",
            Weight.MINOR,
        )


def read_vs30(
    inputs: Inputs, lonlat: Floats, layer: Layer | None = None, feature: Ints | None = None
) -> Floats:
    """At each position: its feature's field, else the raster, else the constant."""
    vs30 = np.full(len(lonlat), np.nan)
    raster, constant = inputs[Vs30Keys.VS30_RASTER], inputs[Vs30Keys.VS30]
    if layer is not None and inputs[Vs30Keys.VS30_FIELD]:
        instead = "used VS30_RASTER" if raster else f"used {constant:g}"
        vs30 = layer.numbers(
            inputs[Vs30Keys.VS30_FIELD],
            None,
            VS30_RANGE_MS,
            instead=instead,
            units=METERS_PER_SECOND,
        )
        vs30 = vs30 if feature is None else vs30[feature]
    elif layer is not None:
        _mention_vs30_column(layer, None if raster else constant)
    if raster:
        asked = np.isnan(vs30) & np.isfinite(lonlat[:, 0])
        sampled = raster_values.sample(raster, raster_values.VS30, lonlat[asked], inputs.feedback)
        usable = (sampled >= VS30_RANGE_MS[0]) & (sampled <= VS30_RANGE_MS[1])
        vs30[asked] = np.where(usable, sampled, np.nan)
        if not usable.all():
            cause = "" if usable.any() else " It does not overlap them, or is not in m/s."
            inputs.feedback.warn(
                f"Raster '{raster.name}' has no usable Vs30 at {share(~usable)} of the "
                f"positions; used {constant:g} m/s there.{cause}"
            )
    return np.where(np.isnan(vs30), constant, vs30)


def _mention_vs30_column(layer: Layer, constant: float | None) -> None:
    for name in layer.columns:
        if re.search(r"(^| )v ?s ?30", text.key(name)):
            values = text.numbers(
                [METERS_PER_SECOND.split(own)[0] for own in set(layer.labels(name))], "."
            )
            if ((values > 0) & (values != constant)).any():
                (layer.feedback.warn if constant else layer.feedback.info)(
                    f"Layer '{layer.name}' has a field '{name}', which was not used: Vs30 is "
                    f"{f'{constant:g} m/s' if constant else 'from VS30_RASTER'}. Set VS30_FIELD to use it."
                )


def check_ranges(
    inputs: Inputs,
    models: WeightedModels,
    magnitudes: Floats,
    vs30_ms: Floats,
    distance_km: float = 0,
) -> None:
    """Warns where a model is used beyond the magnitudes, soils or distances that it was fitted to."""
    for model in models.models:
        if distance_km > model.max_distance_km:
            inputs.feedback.warn(
                f"{model.name} is used outside its {model.max_distance_km:g} km range.{model.outside}"
            )
        for what, values, (low, high) in (
            ("magnitude", magnitudes, model.magnitudes),
            ("Vs30", vs30_ms, model.vs30_ms),
        ):
            outside = values[(values < low) | (values > high)]
            if len(outside):
                ends = " to ".join(
                    dict.fromkeys(f"{v:.4g}" for v in (outside.min(), outside.max()))
                )
                inputs.feedback.warn(
                    f"{model.name} is used outside its {what} range of {low:g} to {high:g}: {ends}."
                    + model.outside,
                    Weight.MINOR,
                )


def check_depth(inputs: Inputs, models: WeightedModels, depth_km: float, of: str) -> None:
    """Warns of a hypocenter that fits neither the region nor a model. `of` names its owner."""
    if len(regions := {model.region for model in models.models}) == 1:
        check_fit(inputs, regions.pop(), depth_km, of)
    for model in models.models:
        if depth_km > model.max_depth_km + 1e-6:
            kind = "earthquakes" if model.region in SUBDUCTION else "shallow crust"
            inputs.feedback.warn(
                f"{of}: a depth of {depth_km:.3g} km is outside the range of {model.name}, which "
                f"is for {kind} down to about {model.max_depth_km:g} km. Do not rely on its "
                "shaking there.",
                Weight.GRAVE,
            )
