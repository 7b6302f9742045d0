"""Drawing a tree as SVG, from left to right."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from textwrap import shorten

from .names import begins_at_right

WIDTH, HEIGHT, GAP_X, GAP_Y = 150, 34, 22, 6
TITLE_LETTERS = 23


@dataclass
class Node:
    title: str
    detail: str = ""
    hint: str = ""  # shown under the pointer
    is_leaf_style: bool = False
    children: list[Node] = field(default_factory=list)


def draw(root: Node) -> str:
    parts: list[str] = []
    rows = columns = 0

    def place(node: Node, depth: int) -> float:
        nonlocal rows, columns
        x, columns = depth * (WIDTH + GAP_X), max(columns, depth + 1)
        below = [place(child, depth + 1) for child in node.children]
        y = (below[0] + below[-1]) / 2 if below else rows * (HEIGHT + GAP_Y)
        rows += not below
        for child_y in below:
            parts.append(
                f'<path d="M{x + WIDTH} {y + HEIGHT / 2}h{GAP_X / 2}V{child_y + HEIGHT / 2}h{GAP_X / 2}"/>'
            )
        title = shorten(node.title, TITLE_LETTERS, placeholder="…")
        title = title if len(title) > 1 else node.title[:TITLE_LETTERS]
        way = ' direction="rtl"' * begins_at_right(title)
        parts.append(
            f'<g class="{"leaf" if node.is_leaf_style else "gate"}" transform="translate({x} {y})">'
            f"<title>{escape(node.hint or node.title)}</title>"
            f'<rect width="{WIDTH}" height="{HEIGHT}" rx="{14 if node.is_leaf_style else 3}"/>'
            f'<text x="{WIDTH / 2}" y="14"{way}>{escape(title)}</text>'
            f'<text x="{WIDTH / 2}" y="28" class="detail">{escape(node.detail)}</text></g>'
        )
        return y

    place(root, 0)
    width, height = columns * (WIDTH + GAP_X), rows * (HEIGHT + GAP_Y)
    style = f"width:100%;max-width:{width}px;min-width:{0.6 * width:.0f}px"
    return (
        f'<svg class="tree" viewBox="-2 -2 {width} {height}" style="{style}">{"".join(parts)}</svg>'
    )
