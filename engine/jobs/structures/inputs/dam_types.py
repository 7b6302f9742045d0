"""Telling embankments from other dams, by the words and codes of inventories."""

from __future__ import annotations

import re

from ....base import text

# Those of the US National Inventory of Dams and of ICOLD's register, which can be run together.
_EMBANKMENT_CODES = {"re", "er", "te"}
_OTHER_CODES = {"pg", "cb", "va", "mv", "cn", "ms", "st", "tc", "rc", "bm", "ot", "xx"}
_UNKNOWN = {"unknown", "unk", "undetermined", "unspecified", "not available", "نامشخص", "نامعلوم"}
# These name a foundation or a kind of concrete, whatever they sound like.
_NOT_A_FILL = re.compile(
    r"hard ?fill|rock ?filled (?=concrete(?! (face|core))|(timber )?crib)"
    r"|\bon (\w+ )?(rock|earth|soil)\b|(rock|earth|soil) foundation"
)
_EMBANKMENT = re.compile(
    r"earth(?!quake)|embank|fill|tailing|levee|\bd[iy]ke|\bberm|\b(cf|ec|ac|af)[rg]d\b|\bclay\b"
    r"|(face|faced|core) (rock|gravel)|(rock|gravel) .*(face|core)"
    r"|\b(tierra|terre|terra|escollera|enroca|enroche|remblai|materiales sueltos|toprak|dolgu|erd)"
    r"|خاک|سنگ ?ریز"
)
_RIGID = re.compile(
    r"concret|gravit|\b(multi)?arch|buttress|masonry|stone|timber|crib|steel|rubber|inflatable|weir"
    r"|barrage|roller|slab|cupola|curvature|ambursen|brick|\b(rcc|rcd|cvc|csg|other)\b"
    r"|b[eé]ton|hormig|gravedad|gravidade|poids|vo[uû]te|\barco|b[oó]veda|contr[ae]f|kemer"
    r"|بتن|بتون|وزنی|قوس|پشت ?بند|بنایی|ملات|لاستیک"
)
_LOOSE_MATERIAL = re.compile(r"\b(rock|soil|gravel|sand|homogen|zoned)")


def is_unknown(label: str) -> bool:
    return text.is_blank(label) or text.key(label) in _UNKNOWN


def is_embankment(label: str) -> bool | None:
    """True also if only a part of the dam is one; None if the label is not understood."""
    key = text.key(label)
    codes = set(re.findall("..?", key.replace(" ", "")))
    if codes and codes <= _EMBANKMENT_CODES | _OTHER_CODES:
        return bool(codes & _EMBANKMENT_CODES)
    words = _NOT_A_FILL.sub("concrete ", key) if _RIGID.search(key) or "hard" in key else key
    if _EMBANKMENT.search(words) or _EMBANKMENT_CODES & set(key.split()):
        return True
    if _RIGID.search(words) or _OTHER_CODES & set(key.split()):
        return False
    return True if _LOOSE_MATERIAL.search(words) else None
