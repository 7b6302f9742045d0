import pytest

from support import Run, refused

DATA = """<opsa-mef><define-CCF-group name="g" model="beta-factor">
<members><basic-event name="a"/><basic-event name="b"/></members>
<distribution><float value="0.02"/></distribution><factor><float value="0.1"/></factor>
</define-CCF-group><define-basic-event name="c"/></opsa-mef>"""
MODEL = """<opsa-mef><include file="data.xml"/><define-gate name="top">
<and><event name="a"/><event name="b"/><event name="c"/></and></define-gate></opsa-mef>"""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "data.xml").write_text(DATA)
    (tmp_path / "model.xml").write_text(MODEL)
    return tmp_path / "model.xml"


def test_no_output_overwrites_an_included_file(tmp_path, model):
    with refused("would overwrite the input"):
        Run("faulttree", MODEL=model, OUTPUT_MEF=tmp_path / "data.xml")
    assert (tmp_path / "data.xml").read_text() == DATA
