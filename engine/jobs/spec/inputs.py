"""The checked values of one run."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import Any, overload

from ...base.feedback import Feedback
from .parameters import REQUIRED, AnyParameter, Parameter, Value, is_unset


class Inputs:
    """Values by their parameter, and the outputs that were asked for."""

    def __init__(
        self,
        parameters: Iterable[AnyParameter],
        values: Mapping[str, Any],
        wanted: Collection[str],
        feedback: Feedback,
    ) -> None:
        self.parameters = list(parameters)
        self.feedback = feedback
        self._wanted = wanted
        self._values: dict[str, Any] = {}
        for parameter in self.parameters:
            value = values.get(parameter.name)
            value = parameter.default if is_unset(value) else value
            if value is REQUIRED:
                raise parameter.error("this is required.")
            self._values[parameter.name] = None if value is None else parameter.clean(value)

    @overload
    def __getitem__(self, key: Parameter[Value, None]) -> Value | None: ...
    @overload
    def __getitem__(self, key: Parameter[Value, Any]) -> Value: ...
    def __getitem__(self, key: Parameter[Value, Any]) -> Value | None:
        return self._values[key.name]

    def need(self, key: Parameter[Value, Any]) -> Value:
        """Like `[]`, for a parameter that other jobs or choices may leave blank."""
        if self[key] is None:
            raise key.error("this is required.")
        return self[key]

    def get(self, key: Parameter[Value, Any]) -> Value | None:
        """Like `[]`, for code shared by jobs of which only some have the parameter."""
        return self._values.get(key.name)

    def changed(self, key: Parameter[Value, Any], value: Value | None) -> Inputs:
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
