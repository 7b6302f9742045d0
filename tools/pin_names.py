"""Adds today's public names to tests/data/public_names.txt. None is ever taken out."""

from __future__ import annotations

from collections.abc import Iterator

from plugin_loader import ROOT, algorithms

PINNED = ROOT / "tests" / "data" / "public_names.txt"


def public_names() -> Iterator[str]:
    from quakeline.engine import frames
    from quakeline.engine.base.resources import read_rows

    yield from (f"frames.{name}" for name in frames.__all__)
    yield from (f"field {row['field']}" for row in read_rows("tables/field_aliases.csv"))
    for algorithm in algorithms():
        for part in (*algorithm.job.parameters, *algorithm.job.outputs):
            name = f"{algorithm.name()} {part.name}"
            yield name
            yield from (f"{name}={option}" for option in getattr(part, "options", ()))


def pinned() -> set[str]:
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted({*pinned(), *public_names()})) + "\n", encoding="utf-8")
