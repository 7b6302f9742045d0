from math import inf

import pytest

from quakeline.engine.jobs.structures.inputs.dam_types import is_embankment
from quakeline.engine.jobs.structures.inputs.eras import era_of

ERAS = {
    (-inf, 1970): "before 1971|Pre-1971|pre1971|PRE_1971|<1971|<= 1970|≤1970|up to 1970|until 1970"
    "|prior to 1971|1970 and earlier|1970 or before|in or before 1970|-1970|older than 1971"
    "|no later than 1970|post-tensioned, pre-1971|قبل از ۱۹۷۱|تا ۱۹۷۰",
    (1971, 1995): "1971-1995|1971 – 1995|1971—1995|1971 to 1995|1971-95|1971_1995|[1971, 1996)"
    "|between 1971 and 1995|from 1971 through 1995|after 1970 and before 1996|1971<=year<1996"
    "|1970<y<=1995|1995-1971|prestressed 1971-1995|از ۱۹۷۱ تا ۱۹۹۵",
    (1996, inf): "1996-present|1996 to present|1996–now|1996 to date|1996-|1996+|since 1996|>1995"
    "|>=1996|≥ 1996|after 1995|post-1995|1996 and after|1996 or later|1996 onwards|from 1996"
    "|newer than 1995|not before 1996|precast 1996+|بعد از ۱۹۹۵|۱۹۹۶ به بعد|۱۹۹۶ تاکنون",
    (1980, 1989): "1980s|the 1980's",
    (1970, 1989): "1970s-1980s",
    (1996, 2005): "1996-05",
    (1990, inf): "after the 1980s|1990s and later",
    None: "old|1971|prestressed 1971|HWB 12|pre-1971 (retrofitted 1995)|before 1971 and later",
}


@pytest.mark.parametrize("years", ERAS)
def test_the_ways_to_name_an_era(years):
    names = ERAS[years].split("|")
    assert {name: era_of(name) for name in names} == dict.fromkeys(names, years)


DAMS = {
    True: "Earth|EARTHFILL|Rock-fill|Rock|Concrete-faced rockfill|Rockfill, concrete face|CFRD"
    "|Hydraulic fill|Tailings|Earth; Gravity|RE|ERRE|REPG|TE/ER|PG, TE|Zoned|Tierra|خاکی"
    "|سنگ‌ریزه‌ای با رویه بتنی",
    False: "Concrete|concrete gravity|Concrete arch|Multi-Arch|Buttress|Masonry|Stone|Timber Crib"
    "|Roller-Compacted Concrete|RCC|Hardfill|Rock-filled concrete|Gravity on rock|Other|Weir"
    "|Reinforced concrete|Rock masonry|PG|CNPG|CNVA|CB|VA|OT|Hormigón|بتنی دو قوسی",
    None: "Water|Reservoir|Storage|7",
}


@pytest.mark.parametrize("answer", DAMS)
def test_the_words_for_types_of_dam(answer):
    labels = DAMS[answer].split("|")
    assert {label: is_embankment(label) for label in labels} == dict.fromkeys(labels, answer)
