"""Leaving out the pipes that hold no gas: abandoned, removed or only planned."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ....base import text
from ....base.arrays import Bools
from ....base.errors import InputError
from ....base.feedback import Weight, first_few
from ....geo.layer import Layer
from ...spec.parameters import Field

_OUT = re.compile(
    r"\b(aband|abnd|abdn|retire|decommis|remove|demolish|disused|unused|inactiv|deactivat|propos"
    r"|plann|projected|future|cancel|purged|mothball|still?gelegt|geplant|proyect|projet|dismess)"
    r"|^(aba?n?|aip|ret|oos|prop|dead|design(ed)?|in design)$|\b(under|in) construction"
    r"|\b(out of|not in|no longer in|non|not) ?(service|use|operat|activ|built|commission)"
    r"|(ausser|außer) betrieb|hors service|fuera de servicio|fuori servizio|buiten bedrijf"
    r"|متروک|غیر ?فعال|خارج از (سرویس|مدار)|پیشنهادی|در (دست|حال) (احداث|اجرا|ساخت)|جمع ?آوری"
)
# A pipe that is yet to be retired still holds gas.
_NOT_YET = re.compile(
    r"\b(to be|not|pending|(proposed|planned|scheduled)( for| to)?) (aband|retir|remov|decom|replac)"
    r"|\b(abandon|retire|remov|replace)\w* (proposed|planned|pending|scheduled)"
)
_IN = re.compile(
    r"\b(activ|aktiv|actif|in ?service|in use|operat|live|existing|as ?built|commissioned|installed)"
    r"|^(act|is)$|in betrieb|en servi|in servizio|in bedrijf|فعال|بهره ?برداری|موجود|گازدار"
)
_FLAGS = {
    **dict.fromkeys(("1", "y", "yes", "t", "true", "بله"), True),
    **dict.fromkeys(("0", "n", "no", "f", "false", "خیر"), False),
}
_USUAL_NAME = re.compile(
    r"stat|life ?cy|phase|stage|servic|activ|aband|retire|oper|\buse|usage|condition|zustand"
    r"|betrieb|estado|[eé]tat|وضعیت"
)
NOTE = """
Status. Pipes that STATUS_FIELD calls abandoned, retired, out of service, proposed or the like keep
their row, with NULL results, and are no part of the network. Idle pipes may hold gas, and count.
"""


def holds_gas(word: str, field: str = "") -> bool | None:
    """None if the word does not say. Yes and no answer the field's name, such as `abandoned`."""
    words = text.key(word)
    if words in _FLAGS:
        asked = holds_gas(field) if text.key(field) not in _FLAGS else None
        return None if asked is None else asked == _FLAGS[words]
    if _NOT_YET.search(words):
        return True
    return False if _OUT.search(words) else True if _IN.search(words) else None


def km_by_word(layer: Layer, field: str, chosen: Bools | None = None) -> dict[str, float]:
    """The length of pipe under each word of a field, the longest first."""
    totals: dict[str, float] = Counter()  # type: ignore[assignment]
    labels, lengths_km = layer.labels(field), layer.shapes.lengths_m() / 1000
    for i in range(len(layer)) if chosen is None else np.flatnonzero(chosen).tolist():
        totals[labels[i]] += float(lengths_km[i])
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def with_km(words: Iterable[tuple[str, float]]) -> str:
    shown = [
        f"{repr(word) if word else 'blank'} {km:,.{1 if km >= 1 else 3}f} km" for word, km in words
    ]
    return first_few(shown, 20)


def in_service(layer: Layer, field: str | None) -> Layer:
    """The layer without the pipes that hold no gas. Without a field, warns of one that would do."""
    if not field:
        for name in layer.columns:
            if _USUAL_NAME.search(text.key(name)) and (out := _statuses(layer, name)[0]).any():
                layer.warn(
                    out,
                    f"'{name}' says that they are not in service "
                    f"({with_km(km_by_word(layer, name, out).items())}), but they count as holding "
                    f"gas. Set STATUS_FIELD to '{name}' to leave them out.",
                    Weight.GRAVE,
                )
        return layer
    out, unknown = _statuses(layer, field)
    left_out = with_km(km_by_word(layer, field, out).items())
    if not (layer.shapes.present & ~out).any():
        raise InputError(
            f"No pipe in '{layer.name}' is in service by '{field}' ({left_out}). "
            "Clear STATUS_FIELD to study them all the same."
        )
    layer.warn(
        unknown,
        f"the status in '{field}' is not understood "
        f"({with_km(km_by_word(layer, field, unknown).items())}); taken as in service. "
        "Write active, abandoned or planned.",
    )
    if out.any():
        layer.feedback.info(f"Left out by '{field}', with NULL results: {left_out}.")
    return layer.without(out)


def _statuses(layer: Layer, field: str) -> tuple[Bools, Bools]:
    """The pipes that are out of service, and those of which the field does not say."""
    labels = layer.labels(field)
    meaning = {label: holds_gas(label, field) for label in set(labels)}
    found = [meaning[label] for label in labels]
    return np.array([own is False for own in found]), np.array([own is None for own in found])


STATUS_FIELD = Field(
    "Status field (leaves out abandoned and planned pipes)",
    parent="PIPES",
    name="STATUS_FIELD",
    note=NOTE,
    narrows=in_service,
)
