"""The checked values of one run."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import Any, overload

from ...base.feedback import Feedback, Weight
from .assumptions import ASSUMPTIONS, BLANK_MEANS, SCREENING, SETS, TABLE, UNNAMED
from .parameters import BY_SET, REQUIRED, AnyParameter, Field, Parameter, Value, is_unset


class Inputs:
    """Values by their parameter, and the outputs that were asked for."""

    def __init__(
        self,
        parameters: Iterable[AnyParameter],
        values: Mapping[str, Any],
        wanted: Collection[str],
        feedback: Feedback,
        origins: Mapping[str, str] | None = None,
        streamed: Collection[str] = (),
    ) -> None:
        """`origins` are for the report: the source of each layer that was read as it is stored,
        the text of each expression, and the code of each extent's CRS. `streamed` are the outputs
        that go to a file row by row, and so need not fit in memory.
        """
        self.origins, self.streamed = origins or {}, streamed
        self.read: set[str] = set()  # the parameters that have been looked at
        self.replaced: set[str] = set()  # and those that a step gave another value
        self.parameters = list(parameters)
        self.feedback = feedback
        self._wanted = wanted
        self._values: dict[str, Any] = {}
        self.given = {name for name, value in values.items() if not is_unset(value)}
        is_named = ASSUMPTIONS.name in self.given
        self.assumptions = ASSUMPTIONS.clean(values[ASSUMPTIONS.name]) if is_named else SCREENING
        for parameter in self.parameters:
            value = values[parameter.name] if parameter.name in self.given else parameter.default
            value = self.assumed(parameter.name) if value is BY_SET else value
            if value is REQUIRED:
                raise parameter.error("this is required.")
            self._values[parameter.name] = None if value is None else parameter.clean(value)
        for field in self.parameters:
            if isinstance(field, Field) and field.narrows and self._values.get(field.parent):
                self._values[field.parent] = field.narrows(self._values[field.parent], self[field])
        if ASSUMPTIONS.name in self._values:
            self._announce(is_named)

    @overload
    def __getitem__(self, key: Parameter[Value, None]) -> Value | None: ...
    @overload
    def __getitem__(self, key: Parameter[Value, Any]) -> Value: ...
    def __getitem__(self, key: Parameter[Value, Any]) -> Value | None:
        self.read.add(key.name)
        return self._values[key.name]

    def peek(self, key: AnyParameter) -> Any:
        """Like `[]`, without counting as read."""
        return self._values[key.name]

    def need(self, key: Parameter[Value, Any]) -> Value:
        """Like `[]`, for a parameter that other jobs or choices may leave blank."""
        if self[key] is None:
            raise key.error("this is required.")
        return self[key]

    def get(self, key: Parameter[Value, Any]) -> Value | None:
        """Like `[]`, for code shared by jobs of which only some have the parameter."""
        self.read.add(key.name)
        return self._values.get(key.name)

    def assumed(self, name: str) -> Any:
        """What the set of assumptions has under that name."""
        return TABLE[name][SETS.index(self.assumptions)]

    def assumptions_in_use(self) -> list[tuple[str, str, bool]]:
        """The rows of the set that this job has: name, value, and whether the user set it."""
        own = {name: self._values[name] for name in TABLE if name in self._values}
        if self._values.get("WIND_RECORD"):
            del own["WIND_FROM"]
        if "JET" in own:  # the rest is about fires
            own.update({name: self.assumed(name) for name in TABLE if name.islower()})
        return [(name, shown(name, value), name in self.given) for name, value in own.items()]

    def _announce(self, is_named: bool) -> None:
        if not is_named:
            self.feedback.warn(UNNAMED, Weight.GRAVE)
        rows = (
            f"{name} {value}{' (yours)' * own}" for name, value, own in self.assumptions_in_use()
        )
        wind = ", and the winds of WIND_RECORD" * bool(self._values.get("WIND_RECORD"))
        self.feedback.info(f"Assumptions: {self.assumptions}, with {', '.join(rows)}{wind}.")

    def changed(self, key: Parameter[Value, Any], value: Value | None) -> Inputs:
        self.replaced.add(key.name)
        twin = copy(self)
        twin._values = {**self._values, key.name: value}
        return twin

    def quiet(self) -> Inputs:
        """For repeating a step whose messages have been given."""
        twin = copy(self)
        twin.feedback = Feedback(progress=self.feedback.progress)
        return twin

    def wants(self, *outputs: str) -> bool:
        return any(output in self._wanted for output in outputs)


def shown(name: str, value: Any) -> str:
    if value is None:
        return BLANK_MEANS[name]
    if isinstance(value, bool):
        return "yes" if value else "no"
    items = value if isinstance(value, list) else [value]
    return ";".join(item if isinstance(item, str) else f"{item:g}" for item in items)
