"""The wind in an EnergyPlus weather file (EPW), whose columns have no names."""

from __future__ import annotations

HEADER_LINES = 8
WIND_COLUMNS = slice(20, 22)
TITLES = "Wind direction (degrees),Wind speed (m/s)"


def as_table(content: str) -> str:
    """As CSV text with the same line numbers. Other content is returned as it is."""
    if not content.upper().startswith("LOCATION,"):
        return content
    lines = content.split("\n")
    for last, line in enumerate(lines[: 2 * HEADER_LINES]):
        if line.upper().startswith("DATA PERIODS,"):
            hours = (",".join(hour.split(",")[WIND_COLUMNS]) for hour in lines[last + 1 :])
            return "\n" * last + "\n".join([TITLES, *hours])
    return content
