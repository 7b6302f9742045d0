"""The reference in Markdown, written from the jobs and the tables of help."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..jobs.spec import field_help, parameter_help
from ..jobs.spec.job import Job, find_job, job_modules
from ..jobs.spec.outputs import FileOutput, GridOutput, Output, TableOutput
from ..jobs.spec.parameters import AnyParameter

# The pages of docs/methods behind each algorithm.
METHODS = {
    "shaking": "shakingfield shakingatassets importshakemap groundfailure pipedamage firerisk",
    "gas": "groundfailure pipedamage gasflow firerisk annualfirerisk retrofitpriority checkgasinputs",
    "fire": "firezones fireexposure firerisk annualfirerisk",
    "city": "firespread firerisk annualfirerisk",
    "valves": "firerisk annualfirerisk",
    "annual": "annualfirerisk",
    "hazard": "preparecatalog recurrence deterministichazard probabilistichazard hazardmap "
    "disaggregation fosmhazard importsourcemodel",
    "logic_trees": "probabilistichazard hazardmap disaggregation importsourcemodel",
    "structures": "damrisk fitfragility bridgedamage",
    "trees": "faulttree faulttreefeatures eventtree failuremodes",
}
_KINDS = {TableOutput: "table or layer", GridOutput: "raster", FileOutput: "file"}
_WRITTEN = "<!-- Written by `make docs`. -->"
_ABOUT_FIELDS = (
    "NULL means unknown, never zero. A layer made from one of yours keeps its fields too; one whose "
    "name we need gets a number, as in `name_1`. Fields that need an input you did not give are "
    "absent or NULL. In a name, `*` stands for any letters."
)


def sections() -> dict[str, list[Job]]:
    found: dict[str, list[Job]] = {}
    for job in map(find_job, job_modules()):
        found.setdefault(job.section, []).append(job)
    return {name: sorted(jobs, key=lambda job: job.title) for name, jobs in found.items()}


def all_jobs() -> list[Job]:
    return [job for jobs in sections().values() for job in jobs]


def overview(has_pages: bool = False) -> str:
    """docs/algorithms.md: every name, and each parameter's help once. Only the HTML has pages."""
    blocks = [
        "# Algorithms",
        _WRITTEN,
        "Ids have the prefix `quakeline:`. Every output is optional. [Parameters](#parameters) says "
        "what each one does, and [Output fields](fields.md) what the results hold.",
    ]
    for section, jobs in sections().items():
        link = "[{0.title}](algorithms/{0.id}.md)" if has_pages else "[{0.title}](#{0.id})"
        blocks.append(_table((section, ""), [(link.format(j), j.paragraphs[0]) for j in jobs]))
    for job in all_jobs():
        advanced = [
            f"- {topic}: {_names(own.name for own in parameters)}"
            for topic, parameters in job.advanced_parameters.items()
        ]
        outputs = "; ".join(f"`{own.name}` {own.label}" for own in job.outputs)
        blocks += [
            f"## {job.id}",
            f"**{job.title}.** {job.paragraphs[0]}",
            *job.paragraphs[1:],
            f"**Parameters:** {_names(own.name for own in job.main_parameters)}",
            *(["**Advanced:**", "\n".join(advanced)] if advanced else []),
            f"**Outputs:** {outputs}"
            + f". See [their fields](fields.md#{job.id})." * bool(_tables(job)),
        ]
    return _joined([*blocks, "## Parameters", *_glossary()])


def _glossary() -> list[str]:
    """A parameter that differs between algorithms has a row for each of its forms."""
    uses = [(job.id, own) for job in all_jobs() for own in job.parameters]
    uses.sort(key=lambda use: parameter_help.entry(*use))
    topics: dict[str, dict[tuple[str, ...], list[str]]] = {}
    notes: dict[str, list[AnyParameter]] = {}
    for algorithm, own in uses:
        topic = parameter_help.entry(algorithm, own).topic
        topics.setdefault(topic, {}).setdefault(_row(algorithm, own), []).append(algorithm)
        notes.setdefault(topic, []).append(own)
    names = [row[0] for rows in topics.values() for row in rows]
    blocks = []
    for topic, rows in topics.items():
        marked = [
            (name, f"{text} *In {', '.join(ids)}.*" if names.count(name) > 1 else text, *rest)
            for (name, text, *rest), ids in rows.items()
        ]
        blocks += [f"### {topic}", _table(_HEADINGS, marked), *_notes(notes[topic])]
    return blocks


def algorithm_page(job: Job) -> str:
    """docs/algorithms/<id>.md, which exists only as HTML."""
    methods = (
        f"[{name.replace('_', ' ')}](../methods/{name}.md)"
        for name, algorithms in METHODS.items()
        if job.id in algorithms.split()
    )
    blocks = [
        f"# {job.title}",
        *job.paragraphs,
        f"Its id is `quakeline:{job.id}`. See [what it reads](../inputs.md), and the "
        f"[methods](../methods.md): {', '.join(methods)}.",
    ]
    groups = {"## Parameters": job.main_parameters}
    groups.update({f"### {topic}": own for topic, own in job.advanced_parameters.items()})
    for number, (heading, parameters) in enumerate(groups.items()):
        rows = [_row(job.id, own) for own in parameters]
        blocks += ["## Advanced parameters"] * (number == 1)
        blocks += [heading, _table(_HEADINGS, rows), *_notes(parameters)]
    kinds = [(f"`{own.name}`", own.label, _KINDS.get(type(own), "value")) for own in job.outputs]
    blocks += ["## Outputs", _table(("Output", "Content", "Kind"), kinds)]
    if tables := _tables(job):
        blocks += ["## Output fields", _ABOUT_FIELDS]
    for output, contents in tables:
        rows = [_field_row(own, "../fields.md") for own in contents.fields]
        blocks += [f"### {output.label}", f"`{output.name}` has a row for each {contents.row}."]
        blocks.append(_table(("Field", "Meaning", "Unit"), rows))
    return _joined(blocks)


def dictionary() -> str:
    """docs/fields.md."""
    jobs = [job for job in all_jobs() if _tables(job)]
    blocks = ["# Output fields", _WRITTEN, _ABOUT_FIELDS]
    blocks.append(" · ".join(f"[{job.title}](#{job.id})" for job in jobs) + " · [Words](#words)")
    for job in jobs:
        tables = _tables(job)
        outputs = [
            (f"`{output.name}` {output.label}", own.row, _names(one.field for one in own.fields))
            for output, own in tables
        ]
        holders: dict[field_help.Meaning, list[str]] = {}
        for output, contents in tables:
            for meaning in contents.fields:
                holders.setdefault(meaning, []).append(output.name)
        rows, seen = [], set()
        for meaning in sorted(holders, key=lambda own: (own.field, -len(holders[own]))):
            text = f"In {_names(holders[meaning])}: " * (meaning.field in seen) + meaning.text
            rows.append(_field_row(meaning._replace(text=text), ""))
            seen.add(meaning.field)
        blocks += [f"## {job.id}", _table((job.title, "A row for each", "Fields"), outputs)]
        blocks.append(_table(("Field", "Meaning", "Unit"), rows))
    blocks.append("## Words")
    for field, words in field_help.words().items():
        rows = [(f"`{word}`", text) for word, text in words.items()]
        blocks += [f"### {field}", _table(("Value", "Meaning"), rows)]
    return _joined(blocks)


_HEADINGS = ("Parameter", "Meaning", "Takes", "Default")


def _row(algorithm: str, parameter: AnyParameter) -> tuple[str, ...]:
    return (
        f"`{parameter.name}`",
        f"**{parameter.label}.** {parameter_help.entry(algorithm, parameter).text}",
        parameter_help.takes(parameter),
        parameter_help.default(algorithm, parameter),
    )


def _notes(parameters: Iterable[AnyParameter]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(parameter_help.note, parameters))))


def _tables(job: Job) -> list[tuple[Output, field_help.Contents]]:
    return [(own, found) for own in job.outputs if (found := field_help.contents(job.id, own.name))]


def _field_row(meaning: field_help.Meaning, page: str) -> tuple[str, ...]:
    values = f" [Its values]({page}#{meaning.field})." * (meaning.field in field_help.words())
    return f"`{meaning.field}`", meaning.text + values, meaning.unit


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)


def _joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(blocks) + "\n"
