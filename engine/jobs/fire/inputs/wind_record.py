"""Reading a wind rose or an hourly record."""

from __future__ import annotations

import numpy as np

from ....base import text
from ....base.arrays import Floats, fraction, group_rows, sum_by
from ....base.errors import InputError
from ....base.feedback import Weight, first_few
from ....fire.wind import Winds
from ....formats import wind_columns
from ....formats.wind_columns import Column
from ....geo.layer import Layer

CALM_MS = 0.5
FASTEST_MS = 40.0
SECTOR_COUNTS = (4, 8, 12, 16, 18, 24, 32, 36, 72)
ROUNDING_DEG = 1.01  # 22.5° is often written as 22 or 23
FEWEST_DIRECTIONS = 8  # from which the rounding of a record shows
HOURS_IN_A_MONTH = 720
SUM_TOLERANCE = 0.02
LAYOUT = (
    "Give a row per hour, or per direction and speed class, with the columns 'direction' (from) and "
    "'speed (m/s)', or km/h, knots or mph. A rose also needs 'probability', 'percent', 'count' or "
    "'hours', and may have 'speed_min' and 'speed_max'. An EPW or TMY3 file can be given by its path."
)

Roles = dict[str, list[Column]]


def read_record(layer: Layer) -> Winds:
    roles = wind_columns.by_role(layer.columns)
    direction = _only(layer, roles, "direction")
    if direction is None:
        raise _unclear(layer, "has no column of wind directions")
    weight = _read_weights(layer, roles)
    is_rose = weight is not None
    speed_ms = _read_speeds_ms(layer, roles, is_rose)
    words = np.array([text.key(label) for label in layer.labels(direction.title)])
    is_calm = np.isin(words, ("calm", "calms", "c")) | (layer.blank(direction.title) & is_rose)
    speed_ms[is_calm & np.isnan(speed_ms)] = 0
    is_calm |= speed_ms < CALM_MS
    is_any = is_calm | np.isin(words, ("vrb", "var", "variable"))
    from_deg = np.where(is_any, np.nan, _read_directions_deg(layer, direction.title))
    usable = (speed_ms >= 0) & (speed_ms <= FASTEST_MS) & (is_any | np.isfinite(from_deg))
    problem = f"no direction from 0 to 360°, or no speed from 0 to {FASTEST_MS:g} m/s"
    if weight is None:
        _check_is_record(layer, roles, from_deg, speed_ms)
        layer.warn(~usable, f"{problem}; dropped as missing.", Weight.MINOR)
        weight = usable.astype(float)
    layer.refuse(~usable & (weight > 0), f"{problem}. Correct or delete those rows.")
    if not weight.any():
        raise _unclear(layer, "has no row with a usable wind")
    kept, weight = weight > 0, weight / weight.sum()
    winds = _merged(speed_ms[kept], from_deg[kept], weight[kept], is_rose)
    _describe(layer, winds, "a rose" if is_rose else "a record", kept.sum(), weight[is_calm].sum())
    return winds


def _unclear(layer: Layer, problem: str) -> InputError:
    columns = first_few(list(layer.columns), 12)
    return InputError(f"WIND_RECORD '{layer.name}' {problem}. {LAYOUT} Its columns are: {columns}.")


def _only(layer: Layer, roles: Roles, role: str) -> Column | None:
    if len(roles[role]) > 1:
        titles = " and ".join(f"'{column.title}'" for column in roles[role])
        raise InputError(
            f"WIND_RECORD '{layer.name}': {titles} could each be meant. Delete or rename all but one."
        )
    return next(iter(roles[role]), None)


def _read_weights(layer: Layer, roles: Roles) -> Floats | None:
    """None for a record, whose rows are equally likely."""
    shares: list[Floats] = []
    for column in (*roles["count"], *roles["share"]):
        title, values = column.title, layer.raw_numbers(column.title)
        values = np.where(layer.blank(title), 0, values)
        layer.refuse(~(values >= 0), f"'{title}' is not a number of 0 or more. Correct it.")
        if len(values) >= 24 and np.mean(np.diff(values) == 1) > 0.9:
            raise _unclear(layer, f"has '{title}', which runs like a clock; if so, name it 'time'")
        total = values.sum()
        if not total:
            raise _unclear(layer, f"has nothing above 0 in '{title}'")
        is_share = column in roles["share"] or fraction(values).any() and "freq" in text.key(title)
        if is_share and min(abs(total - 1), abs(total / 100 - 1)) > SUM_TOLERANCE:
            layer.feedback.warn(
                f"'{title}' of '{layer.name}' adds up to {total:.4g}, not to 1 or 100, and was "
                "scaled. If the rest is calm, add a row for it without a direction."
            )
        shares.append(values / total)
        if np.abs(shares[-1] - shares[0]).sum() > 5 * SUM_TOLERANCE:
            raise _unclear(layer, f"has frequencies that disagree with '{title}'; keep one column")
    return shares[0] if shares else None


def _read_speeds_ms(layer: Layer, roles: Roles, is_rose: bool) -> Floats:
    columns = [_only(layer, roles, "speed")]
    if columns[0] is None and is_rose:
        columns = [_only(layer, roles, role) for role in ("low", "high")]
    found = [column for column in columns if column]
    if len(found) < len(columns):
        raise _unclear(
            layer, "has no column of speeds in a known unit, or is a rose without counts"
        )
    named = [own.unit_ms for own in (*found, *roles["low"], *roles["high"]) if own.unit_ms]
    if not named:
        layer.feedback.warn(
            f"'{found[0].title}' of '{layer.name}' names no unit, and was taken as m/s. Add "
            "(m/s), (km/h), (knots) or (mph) to its title."
        )
    speeds = [layer.raw_numbers(own.title) * (own.unit_ms or [*named, 1.0][0]) for own in found]
    for own, values in zip(found, speeds):  # what is written but is no number is not a blank
        values[np.isnan(values) & ~layer.blank(own.title) & (len(found) == 1)] = -1
    if len(speeds) == 1:
        return speeds[0]
    low, high = speeds
    is_open = np.isfinite(low) & ~(high <= FASTEST_MS)
    layer.refuse(high < low, "the class ends below its start. Correct it.")
    layer.warn(is_open, "the class has no top, so its lowest speed was used. Add a 'speed' column.")
    return np.where(is_open, low, (np.nan_to_num(low) + high) / 2)


def _read_directions_deg(layer: Layer, title: str) -> Floats:
    labels = layer.labels(title)
    by_word = {label: wind_columns.compass_deg(label) for label in set(labels)}
    degrees = np.fmax(layer.raw_numbers(title), np.array([by_word[w] for w in labels], float))
    return np.where((degrees >= 0) & (degrees <= 360), np.nan_to_num(degrees) % 360, np.nan)


def _check_is_record(layer: Layer, roles: Roles, from_deg: Floats, speed_ms: Floats) -> None:
    """A rose whose frequencies have an unknown title must not pass as equally likely hours."""
    known = {column.title for columns in roles.values() for column in columns}
    others = [title for title in layer.columns if title not in known | {"fid"}]
    if others and not roles["time"] and len(group_rows(from_deg, speed_ms)[0]) == len(layer):
        raise _unclear(layer, "could be a rose or a record: it has no frequencies and no 'time'")
    if len(layer) < HOURS_IN_A_MONTH:
        layer.feedback.warn(
            f"'{layer.name}' has only {len(layer):,} rows, which were taken as equally likely. If "
            "it is a rose, add a column 'probability'."
        )


def _merged(speed_ms: Floats, from_deg: Floats, probability: Floats, is_rose: bool) -> Winds:
    """In an order of its own, so that the order of the rows plays no part."""
    first, group = group_rows(np.nan_to_num(from_deg, nan=-1), speed_ms)
    directions = np.unique(from_deg[np.isfinite(from_deg)])
    is_rounded = len(directions) >= (2 if is_rose else FEWEST_DIRECTIONS)
    sector_deg = _sector_deg(directions) if is_rounded else 0.0
    return Winds(speed_ms[first], from_deg[first], sum_by(group, probability, 0), sector_deg)


def _sector_deg(directions: Floats) -> float:
    """The widest usual sector on whose centers all directions lie; 0 if there is none."""
    for width in (360 / count for count in SECTOR_COUNTS):
        sectors = (directions - directions[0]) / width
        if np.abs(sectors - sectors.round()).max() * width < ROUNDING_DEG:
            return width
    return 0.0


def _describe(layer: Layer, winds: Winds, kind: str, rows: int, calm_share: float) -> None:
    speed_ms, to_deg = winds.prevailing()
    usual = "" if to_deg is None else f", most often from about {(to_deg + 180) % 360:g}°"
    spread = f" Each direction is spread over {winds.sector_deg:g}°." * bool(winds.sector_deg)
    layer.feedback.info(
        f"Wind: '{layer.name}' is {kind} of {rows:,} rows, with a mean speed of {speed_ms:.2f} m/s, "
        f"{100 * calm_share:.1f} % calm{usual}.{spread}"
    )
