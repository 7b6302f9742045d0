"""Writes docs/algorithms.md from the algorithms themselves."""

from __future__ import annotations

from typing import Any

from plugin_loader import ROOT, algorithms


def _row(parameter: Any) -> str:
    default = "" if parameter.default is None else parameter.default
    shown = getattr(default, "value", default)
    return f"| `{parameter.name}` | {parameter.label} | {parameter.takes} | {shown} |"


def reference() -> str:
    parameters = (own for algorithm in algorithms() for own in algorithm.job.parameters)
    notes = list(dict.fromkeys(" ".join(own.note.split()) for own in parameters if own.note))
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
            line for text in algorithm.job.paragraphs if text not in notes for line in ("", text)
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
