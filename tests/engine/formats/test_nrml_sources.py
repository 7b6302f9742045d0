"""Reading source models: rates against OpenQuake's, and refusals by name."""

from dataclasses import replace

import invented_sources as made
import numpy as np
import pytest

from places import read_csv, shared
from quakeline.engine.base.errors import InputError
from quakeline.engine.formats.nrml import read_source_models, source_models, with_rates

KINDS = made.EVERY_KIND


@pytest.fixture
def read(tmp_path):
    def of(*texts, **options):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.xml").write_text(text)
        return read_source_models([tmp_path / f"{n}.xml" for n in range(len(texts))], **options)

    return of


@pytest.mark.parametrize(
    "case, mfd",
    [
        ("plain", made.law(low=5.04, high=6.96)),
        (
            "tapered cornerMag 6.6",
            made.law().replace("trunc", "tapered").replace("/>", ' cornerMag="6.6"/>'),
        ),
        (
            "slipRate 2 rigidity 32 area 600",
            made.law().replace('aValue="3.5"', 'slipRate="2" rigidity="32"'),
        ),
    ],
)
def test_rates_match_openquake(read, case, mfd):
    rows = [
        row
        for row in read_csv(shared("reference/world-hazard/verify_rates.csv"))
        if row["case"] == case
    ]
    (spec,) = read(made.model(made.group(made.fault("simple", made.simple(made.TRACE, 90), mfd))))
    _, magnitudes, rates = spec.mfd.bins(0.1)
    assert magnitudes == pytest.approx([float(row["mag"]) for row in rows])
    assert rates == pytest.approx([float(row["rate"]) for row in rows], rel=2e-6)


def test_listed_rates_of_a_multi_point_source(read):
    inner = "<lengths>1 2</lengths><occurRates>3 2 1</occurRates><magnitudes>5 6 7</magnitudes>"
    mfd = f'<multiMFD kind="arbitraryMFD" size="2">{inner}</multiMFD>'
    (spec,) = read(made.model(made.group(made.scattered("multiPoint", made.TRACE, mfd))))
    assert np.array(spec.mfd.bins(0.1, np.array([1]))).tolist() == [[0, 0], [6, 7], [2, 1]]


@pytest.mark.parametrize(
    "kind, old, new, said",
    [
        ("point", "WC1994", "GSCCascadia", "'point'.*GSCCascadia"),
        ("point", "truncGutenbergRichterMFD", "alternativeCharacteristicMFD", "alternativeChar"),
        ("point", 'id="point"', 'id="point" tom="NegativeBinomialTOM"', "NegativeBinomialTOM"),
        ("point", 'id="point"', 'id="point" scaling_rate="2"', "scaling_rate"),
        ("point", 'id="point"', 'id="point" tectonicRegion="Craton"', "Craton"),
        ("point", 'probability="0.3"', 'probability="0.5"', "add up to 1.2"),
        ("point", 'depth="14"', 'depth="40"', "hypoDepth"),
        ("point", "pointSource", "futureSource", "futureSource 'point'"),
        ("point", 'Crust"', 'Crust" grp_probability="0.5"', "grp_probability"),
        ("point", 'Crust"', 'Crust" rup_interdep="mutex"', "rup_weights"),
        ("area", "</areaGeometry>", "<gml:interior/></areaGeometry>", "interior"),
        ("area", 'Crust"', 'Crust" cluster="true" occurrence_rate="1"', "cluster.*'area'"),
        ("simple", "<rake>", made.law() + "<rake>", "one element of rates"),
        ("multiPoint", "2 3 4", "2 3", "a_val"),
        ("listed", 'investigation_time="50"', "", "investigation_time"),
        ("listed", "0.98 0.02", "0.8 0.02", "probs_occur"),
        ("exclusive", "0.3 0.7", "1", "1 srcs_weights for 2"),
        ("exclusive", "0.96 0.04", "x", "'b'.*depend on one"),
    ],
)
def test_what_cannot_be_read_is_named(read, kind, old, new, said):
    text = made.model(KINDS[kind])
    assert old in text and len(read(text)) == 1
    with pytest.raises(InputError, match=said):
        read(text.replace(old, new))
    skipped = []
    assert read(text.replace(old, new), skipped=skipped) == [] and skipped


def test_sections_come_from_another_file(read):
    sections = f'<nrml><geometryModel><section id="k">{made.KITE}</section></geometryModel></nrml>'
    inner = made.rupture('<sectionIndexes indexes="k"/>', "0.9 0.1")
    model = made.model(made.group(made.source("multiFault", inner)))
    assert read(model, sections)[0].ruptures[0].surfaces[0].are_profiles
    for texts, said in (
        ([model], "section 'k'"),
        ([sections], "no source"),
        ([model.replace(inner, "")], "hdf5"),
    ):
        with pytest.raises(InputError, match=said):
            read(*texts)


def test_a_file_reads_the_same_in_small_chunks(read, monkeypatch):
    text = made.model(*KINDS.values())
    whole = read(text)
    monkeypatch.setattr(source_models, "CHUNK_BYTES", 7)
    assert repr(read(text)) == repr(whole) and len(whole) == len(KINDS)


def test_changing_rates(read):
    points, listed, group = read(
        made.model(KINDS["multiPoint"], KINDS["listed"], KINDS["exclusive"])
    )

    def doubled(rates):
        return replace(rates, a=rates.a + np.log10(2))

    every = np.arange(3)
    assert with_rates(points, doubled).mfd.bins(0.1, every).rates == pytest.approx(
        2 * points.mfd.bins(0.1, every).rates
    )
    assert with_rates(group, doubled, {"other"}) is group
    for spec, ids, said in (listed, None, "nonParametric"), (group, {"a"}, "'a'"):
        with pytest.raises(InputError, match=said):
            with_rates(spec, doubled, ids)
    with pytest.raises(InputError, match="not above its least"):
        with_rates(points, lambda rates: replace(rates, max_magnitude=4.0))
