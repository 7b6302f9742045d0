"""An algorithm's HTML report, as a value."""

from __future__ import annotations

from html import escape
from pathlib import Path

from ..base.staging import replacing


class Report(str):
    """A whole HTML page. A notebook shows it inline."""

    def save(self, path: str | Path) -> None:
        """Writes it whole or not at all."""
        with replacing(Path(path), "The report") as draft:
            draft.write_text(self, encoding="utf-8")

    def __repr__(self) -> str:
        return f"<Report of {len(self):,} characters; use save(path)>"

    def _repr_html_(self) -> str:
        # In a frame, so that its style does not reach the notebook.
        return f'<iframe srcdoc="{escape(self)}" style="width: 100%; height: 45em; border: 0"></iframe>'
