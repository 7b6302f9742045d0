"""Gives written outputs their aliases and styles."""

from __future__ import annotations

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtXml import QDomDocument

from ..engine.jobs.spec.outputs import Grid
from ..engine.jobs.spec.rows import AnyTable
from .compat import tr
from .styles import Style
from .writer import empty_layer

_SIGNATURE = re.compile(rb"<!-- QuakeLine replaces this style of a (\S*) file until it is edited: ")


class Finisher(core.QgsProcessingLayerPostProcessorInterface):
    _waiting: list[Finisher] = []  # QGIS does not keep a post-processor's Python half alive

    def __init__(self, output: AnyTable | Grid, style: Style | None) -> None:
        super().__init__()
        result = output if isinstance(output, Grid) else output.sample
        self._table = None if isinstance(result, Grid) else result
        self._aliases = (
            {}
            if isinstance(result, Grid)
            else {name: result.alias(name) for name in result.columns}
        )
        self._styler = style.fit(result) if style else None

    def attach(self, location: str, context: core.QgsProcessingContext) -> None:
        self._table = None  # QGIS may keep this object for long
        if context.willLoadLayerOnCompletion(location):
            self._waiting.append(self)
            context.layerToLoadOnCompletionDetails(location).setPostProcessor(self)
        temporary = context.temporaryLayerStore().mapLayer(location)
        if temporary is not None:
            self.apply(temporary)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.apply(layer)
        layer.triggerRepaint()
        if self in self._waiting:
            self._waiting.remove(self)

    def apply(self, layer: Any) -> None:
        for name, alias in self._aliases.items():
            index = layer.fields().indexOf(name)
            if index >= 0:
                layer.setFieldAlias(index, tr(alias))
        if self._styler:
            self._styler(layer)

    def style_text(self, file: Path) -> str:
        """As a .qml. QGIS keeps a vector file open once it has read it, so a stand-in is styled."""
        layer = core.QgsRasterLayer(str(file)) if self._table is None else empty_layer(self._table)
        if not layer.isValid():
            return ""
        self.apply(layer)
        document = QDomDocument()
        layer.exportNamedStyle(document)
        return str(document.toString(2))


def signed(text: str, result: Path) -> bytes:
    """With a last line by which an unedited style of ours is known."""
    return _sign(text.encode(), result.suffix.lower().encode())


def may_replace(style: Path, result: Path) -> bool:
    """Only a style of ours that nobody has edited or locked, and that no other file uses."""
    if not os.path.lexists(style):
        return True
    with suppress(OSError, ValueError):
        content = style.read_bytes()
        found = _SIGNATURE.search(content)
        if found and content == _sign(content[: found.start()], found[1]):
            suffix = found[1].decode()
            is_free = suffix == result.suffix.lower() or not result.with_suffix(suffix).exists()
            return is_free and os.access(style, os.W_OK)
    return False


def _sign(content: bytes, suffix: bytes) -> bytes:
    digest = hashlib.sha256(content).hexdigest().encode()
    return content + _SIGNATURE.pattern.replace(rb"(\S*)", suffix) + digest + b" -->\n"
