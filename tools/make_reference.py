"""Writes docs/algorithms.md from the algorithms themselves."""

from __future__ import annotations

from typing import Any

from plugin_loader import ROOT, algorithms

KINDS = {
    "Source": "layer",
    "RasterSource": "raster",
    "Field": "field",
    "Flag": "yes or no",
    "Area": "extent",
    "Condition": "expression",
    "Numbers": "numbers",
}


def _row(parameter: Any) -> str:
    kind = type(parameter).__name__
    takes = KINDS.get(kind, kind.lower())
    if kind == "Choice":
        takes = ", ".join(f"`{option}`" for option in parameter.options)
    elif kind == "Number":
        takes = f"{parameter.low:,.10g} to {parameter.high:,.10g}"
    default = (
        "required"
        if parameter.required
        else ""
        if parameter.default is None
        else f"{parameter.default}"
    )
    return f"| `{parameter.name}` | {parameter.label} | {takes} | {default} |"


def reference() -> str:
    from quakeline.engine.jobs.spec.help_notes import NOTES

    notes = [" ".join(note.split()) for note in NOTES.values()]
    lines = [
        "# Algorithms",
        "",
        "Written by `make docs` from the algorithms. Ids have the prefix `quakeline:`. Every "
        "output is optional.",
        "",
    ]
    lines += [
        f"- [{algorithm.displayName()}](#{algorithm.name()}): {algorithm.shortDescription()}"
        for algorithm in algorithms()
    ]
    lines += ["", "## Shared inputs", *(line for note in notes for line in ("", note))]
    for algorithm in algorithms():
        lines += ["", f"## {algorithm.name()}"]
        lines += [
            line for text in algorithm.help_paragraphs() if text not in notes for line in ("", text)
        ]
        for advanced in (False, True):
            rows = [
                _row(parameter)
                for parameter in algorithm.job.parameters
                if parameter.advanced == advanced
            ]
            table = (
                [
                    "",
                    "| Parameter | Meaning | Takes | Default |",
                    "| --- | --- | --- | --- |",
                    *rows,
                ]
                if rows
                else []
            )
            lines += (
                ["", "<details><summary>Advanced parameters</summary>", *table, "", "</details>"]
                if advanced and rows
                else table
            )
        lines += [
            "",
            "| Output | Content |",
            "| --- | --- |",
            *(f"| `{o.name}` | {o.label} |" for o in algorithm.job.outputs),
        ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "algorithms.md").write_text(reference(), encoding="utf-8")
