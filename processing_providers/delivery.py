"""The outputs of one run: where they go, and putting them there."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..engine.feedback import Progress, step
from . import destinations
from .destinations import Destination
from .finishing import Finisher
from .styles import Style
from .writer import Writer


class Delivery:
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, warn: Callable[[str], None]
    ) -> None:
        parsed = {
            definition.name(): Destination.parse(parameters.get(definition.name()), context)
            for definition in algorithm.destinationParameterDefinitions()
        }
        self.asked = {name: destination for name, destination in parsed.items() if destination}
        self._writer = Writer(algorithm, parameters, context, warn)

    def check(self, sources: Iterable[str]) -> None:
        """Refuses an output that cannot be written, or that would replace one of the sources."""
        destinations.check(self.asked, sources)

    def write(
        self,
        outputs: Mapping[str, Any],
        styles: Mapping[str, Style],
        context: Any,
        progress: Progress,
    ) -> dict[str, str]:
        """Returns the path or the layer id of each output."""
        names = [name for name in self.asked if name in outputs]
        begun, written = [], {}
        try:
            for number, name in enumerate(names):
                progress(number / len(names))
                begun.append(self.asked[name])
                written[name] = self._writer.write(
                    name, outputs[name], self.asked[name], step(progress, number, len(names))
                )
            progress(1)
        except BaseException:
            for destination in begun:
                destination.remove()
            for location in written.values():
                context.temporaryLayerStore().removeMapLayer(location)
            raise
        for name, location in written.items():
            if not isinstance(outputs[name], str):
                Finisher(outputs[name], styles.get(name)).attach(
                    location, self.asked[name], context
                )
        return written

    def refresh(self, context: Any) -> None:
        """On the main thread, after the run."""
