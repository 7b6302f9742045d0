"""The dictionary of fields against what the algorithms write."""

from fnmatch import fnmatchcase

import pytest

import every_job
from quakeline.engine.base.resources import read_rows
from quakeline.engine.fire.simulation.summary import METRIC_LABELS
from quakeline.engine.jobs.spec import field_help
from quakeline.engine.jobs.spec.job import find_job, job_modules
from quakeline.engine.jobs.spec.outputs import Table, TableOutput


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    calls = every_job.calls(tmp_path_factory.mktemp("inputs"))
    town = {name: calls["firerisk"][name] for name in ("BUILDINGS", "VALVES", "RETROFIT")}
    calls["annualfirerisk"].update(
        town, **every_job.NETWORK, CRITERION="hse_r2p2", SITES=every_job.SITES, CELL_SIZE=200
    )
    calls["shakingatassets"]["SA_PERIODS"] = "0.3"
    calls["deterministichazard"]["IMT"] = "PGV"
    return calls


@pytest.mark.parametrize("name", job_modules())
def test_every_field_that_is_written_is_described(name, calls, monkeypatch):
    job, written = find_job(name), {}
    run = job.run

    def watched(inputs):
        result = run(inputs)
        written.update({k: v for k, v in result.outputs.items() if isinstance(v, Table)})
        return result

    watched.__module__ = run.__module__
    monkeypatch.setitem(vars(job), "run", watched)  # a Job is frozen
    every_job.figures(name, calls[name])
    for output in (own.name for own in job.outputs if isinstance(own, TableOutput)):
        contents = field_help.contents(name, output)
        assert contents, f"add {output} to output_fields.csv"
        assert not [own.field for own in contents.fields if not own.text]
        for field, values in written[output].columns.items() if output in written else ():
            assert any(fnmatchcase(field, own.field) for own in contents.fields), (output, field)
            if field != "class" and field in field_help.words():  # classes are the user's too
                assert set(values) - {"", None} <= set(field_help.words()[field])


def test_every_field_with_a_title_has_a_meaning():
    described = [row["field"] for row in read_rows("tables/field_meanings.csv")]
    for row in read_rows("tables/field_aliases.csv"):
        assert any(fnmatchcase(row["field"], own) for own in described), row["field"]
    assert set(METRIC_LABELS) == set(field_help.words()["metric"])
