"""Writes docs/algorithms.md and docs/fields.md from the algorithms themselves."""

from __future__ import annotations

from plugin_loader import ROOT


def references() -> dict[str, str]:
    from quakeline.engine.manual import reference

    return {"algorithms.md": reference.overview(), "fields.md": reference.dictionary()}


if __name__ == "__main__":
    for name, text in references().items():
        (ROOT / "docs" / name).write_text(text, encoding="utf-8")
