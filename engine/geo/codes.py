"""Fields that store codes and show names, by a domain of the file or a value map of QGIS."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..base import text
from ..base.feedback import Feedback, first_few

Meanings = Mapping[str, Mapping[str, str]]  # by field, then by code as plain text


class Decoded(Mapping[str, Sequence[Any]]):
    """Columns with the names in place of the codes. `stored` has the codes."""

    def __init__(
        self, stored: Mapping[str, Sequence[Any]], meanings: Meanings, name: str, log: Feedback
    ) -> None:
        self.stored, self.meanings = stored, meanings
        self._name, self._log = name, log
        self._read: dict[str, list[Any]] = {}

    def __getitem__(self, field: str) -> Sequence[Any]:
        names = self.meanings.get(field)
        if not names:
            return self.stored[field]
        if field not in self._read:
            self._read[field] = [names.get(text.plain(v), v) for v in self.stored[field]]
            listed = first_few([f"{code} is '{name}'" for code, name in names.items()])
            self._log.info(f"Layer '{self._name}', field '{field}' holds codes: {listed}.")
        return self._read[field]

    def __contains__(self, field: object) -> bool:
        return field in self.stored

    def __iter__(self) -> Iterator[str]:
        return iter(self.stored)

    def __len__(self) -> int:
        return len(self.stored)

    def numeric(self, field: str) -> Sequence[Any]:
        """The names, as in 2 for '150 mm', or else the codes, as in 760 for 'Rock'."""
        shown = self[field]
        if field not in self.meanings or any(re.search(r"\d", text.plain(v)) for v in set(shown)):
            return shown
        self._log.warn(
            f"Layer '{self._name}', field '{field}' shows names that are not numbers, so its stored "
            "codes were used. If those only number the classes, choose another field."
        )
        return self.stored[field]
