"""Writes build/quakeline.ts, with every text of the interface, for Qt Linguist."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from plugin_loader import ROOT, algorithms


def texts() -> Iterator[str]:
    from quakeline.engine.base.resources import read_rows
    from quakeline.engine.jobs.spec import parameter_help
    from quakeline.engine.reports.palette import ZONE_LABELS
    from quakeline.processing_providers.maps import STYLES

    for path in sorted(
        [*(ROOT / "ui").glob("*.py"), *(ROOT / "processing_providers").rglob("*.py")]
    ):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", "") == "tr"
                and isinstance(node.args[0], ast.Constant)
            ):
                yield str(node.args[0].value)
    for job in (algorithm.job for algorithm in algorithms()):
        yield from (job.title, job.section, job.keywords, *job.paragraphs)
        yield from (item.label for item in (*job.parameters, *job.outputs))
        yield from job.advanced_parameters
        for parameter in job.parameters:
            yield from parameter_help.paragraphs(job.id, parameter)
        for style in STYLES.get(job.id, {}).values():
            yield from (label for label, _ in getattr(style, "classes", {}).values())
            yield getattr(style, "label", "")
    yield from (
        *ZONE_LABELS.values(),
        *(row["alias"] for row in read_rows("tables/field_aliases.csv")),
    )


if __name__ == "__main__":
    root = Element("TS", version="2.1")
    context = SubElement(root, "context")
    SubElement(context, "name").text = "QuakeLine"
    for text in filter(None, dict.fromkeys(texts())):
        message = SubElement(context, "message")
        SubElement(message, "source").text = text
        SubElement(message, "translation", type="unfinished")
    indent(root)
    (ROOT / "build").mkdir(exist_ok=True)
    ElementTree(root).write(ROOT / "build" / "quakeline.ts", "utf-8", xml_declaration=True)
