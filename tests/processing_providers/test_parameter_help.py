"""What the dialogs show first, and what they say about each parameter."""

from dataclasses import replace

import pytest

from plugin_loader import algorithms
from quakeline.engine.jobs.spec import parameter_help
from quakeline.engine.jobs.spec import parameters as p
from quakeline.engine.jobs.spec.job import find_job, job_modules
from quakeline.processing_providers import compat, definitions

every_job = pytest.mark.parametrize("job", [*map(find_job, job_modules())], ids=lambda job: job.id)
NEVER_FOLDED = {"ASSUMPTIONS", "DIAMETER_FIELD", "DIAMETER_UNIT", "PRESSURE_FIELD", "PRESSURE_UNIT"}
NEVER_FOLDED |= {"POPULATION_FIELD"}


@every_job
def test_each_parameter_has_help_and_each_default_a_source(job):
    entries = {own: parameter_help.entry(job.id, own) for own in list(job.parameters)}
    assert not [own.name for own, entry in entries.items() if not entry.text.endswith(".")]
    with_default = [own for own in entries if own.default is not None and not own.required]
    assert not [own.name for own in with_default if not entries[own].source]


@every_job
def test_few_parameters_come_first_and_none_that_a_user_must_set_is_folded(job):
    main, names = [own.name for own in job.main_parameters], {own.name for own in job.parameters}
    assert len(set(main)) == len(main) <= 16
    assert set(job.shown.split()) <= names | {"SHAKEMAP"}
    assert {own.name for own in job.parameters if own.required} | names & NEVER_FOLDED <= set(main)
    if "EPICENTERS" in main:
        assert {"MAGNITUDE", "MAGNITUDE_FIELD", "VS30"} <= set(main)


@every_job
def test_a_field_follows_its_layer(job):
    layer = None
    for own in job.main_parameters:
        layer = own.name if isinstance(own, p.Source) else layer
        assert not isinstance(own, p.OfLayer) or own.parent == layer, own.name
    main = {own.name for own in job.main_parameters}
    for group in job.advanced_parameters.values():
        for place, own in enumerate(group):
            if isinstance(own, p.OfLayer) and own.parent not in main:
                assert own.parent in {other.name for other in group[:place]}, own.name


@every_job
def test_folding_changes_no_call(job):
    def as_called(job):
        found = {own.name(): own.toVariantMap() for own in definitions.input_definitions(job)}
        for own in found.values():
            own["flags"] &= ~int(compat.ADVANCED)
            del own["description"]
        return found

    everything = " ".join(own.name for own in job.parameters)
    assert as_called(job) == as_called(replace(job, shown=everything))
    assert set(as_called(job)) == set(everything.split())


def test_unit_range_and_default_come_from_the_declaration():
    (fire,) = (own for own in algorithms() if own.name() == "firerisk")
    assert "Default: 12 m (Cousins and others 2002)." in fire.parameterDefinition("GAP").toolTip()
    assert "300 cm/s under best_estimate, no limit" in fire.parameterDefinition("MAX_PGV").help()
    assert "unconfirmed" in fire.parameterDefinition("GALE_GAP").help()
    changed = p.Number("Gap (km)", 3.5, low=1, high=2000, name="GAP")
    facts = parameter_help.paragraphs("firerisk", changed)[1]
    assert facts.startswith("Takes 1 to 2,000 km. Default: 3.5 km (")


def test_no_label_is_too_wide_for_a_small_screen():
    labels = {own.description() for job in algorithms() for own in job.parameterDefinitions()}
    assert not [label for label in labels if len(label) > 90]
