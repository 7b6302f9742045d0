"""The part of GitHub's Markdown that the manual uses, as HTML.

Qt's own reader gives headings no anchors, and writes fixed colors and fonts into each paragraph.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from html import escape
from textwrap import dedent

_ITEM = r"(?:[-*]|\d+\.) +"
_BLOCK = re.compile(
    r"(?P<code>```.*\n(?:.*\n)*?```.*\n)"
    r"|(?P<comment><!--[\s\S]*?-->)"
    r"|(?P<heading>#{1,6} .*\n)"
    r"|(?P<rule>---+\n)"
    r"|(?P<details></?details>.*\n)"
    r"|(?P<table>\|.*\n\|[-:| ]+\n(?:\|.*\n)*)"
    r"|(?P<quote>(?:>.*\n)+)"
    rf"|(?P<items>{_ITEM}.*\n(?:\n*(?:{_ITEM}|  ).*\n)*)"
    r"|(?P<indented>(?: {4}.*\n)+)"
    r"|(?P<paragraph>.+\n(?:(?!```|#{1,6} |[-*] |1\. |\||>|</?details>).+\n)*)"
)
_INLINE = re.compile(
    r"(?P<ticks>`+)(?P<code>.+?)(?P=ticks)"
    r"|\\(?P<escaped>[^\w\s])"
    r"|(?P<image>!)?\[(?P<text>(?:[^\[\]]|\[[^\]]*\])*)\]\((?P<target>[^)\s]+)\)"
    r"|<(?P<address>https?://[^>\s]+)>"
    r"|\*\*(?P<strong>.+?)\*\*"
    r"|(?<![\w*])\*(?P<em>[^*\s][^*]*)\*(?!\w)"
    r"|(?P<tag><br>|</?(?:sub|sup|kbd)>)",
    re.DOTALL,
)


class Document:
    """`resolve` gives the address for a link's target, or None to leave its text unlinked."""

    def __init__(self, markdown: str, resolve: Callable[[str], str | None]) -> None:
        self._resolve = resolve
        self._slugs: list[str] = []
        self.headings: list[tuple[int, str, str]] = []  # level, anchor, HTML without tags
        self.html = self._blocks(markdown)

    def _blocks(self, markdown: str) -> str:
        lines = "".join(f"{line.rstrip()}\n" for line in markdown.splitlines())
        return "\n".join(self._block(str(m.lastgroup), m[0]) for m in _BLOCK.finditer(lines))

    def _block(self, kind: str, text: str) -> str:
        if kind in ("code", "indented"):
            code = "\n".join(text.splitlines()[1:-1]) if kind == "code" else dedent(text)
            return f"<pre><code>{escape(code)}</code></pre>"
        if kind == "quote":
            return f"<blockquote>{self._blocks(re.sub(r'(?m)^> ?', '', text))}</blockquote>"
        if kind == "paragraph":
            return f"<p>{self._inline(text.strip())}</p>"
        fixed = {"comment": "", "rule": "<hr>", "details": text}
        return fixed[kind] if kind in fixed else getattr(self, f"_{kind}")(text)

    def _heading(self, text: str) -> str:
        marks, _, title = text.strip().partition(" ")
        html = self._inline(title)
        plain = re.sub(r"<[^>]+>", "", html)
        slug = re.sub(r"&\w+;|[^\w\- ]", "", plain.lower()).replace(" ", "-")
        anchor = f"{slug}-{self._slugs.count(slug)}" if slug in self._slugs else slug
        self._slugs.append(slug)
        self.headings.append((len(marks), anchor, plain))
        return f'<h{len(marks)} id="{anchor}">{html}</h{len(marks)}>'

    def _table(self, text: str) -> str:
        head, rule, *rows = (
            [cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
            for line in text.splitlines()
        )
        styles = [' class="number"' * (own[-1] == ":" != own[0]) for own in rule]

        def row(tag: str, cells: list[str]) -> str:
            inner = (f"<{tag}{s}>{self._inline(cell)}</{tag}>" for s, cell in zip(styles, cells))
            return f"<tr>{''.join(inner)}</tr>\n"

        body = "".join(row("td", cells) for cells in rows)
        return f'<div class="scroll"><table><thead>{row("th", head)}</thead>{body}</table></div>'

    def _items(self, text: str) -> str:
        def items() -> Iterator[str]:
            for item in re.split(rf"(?m)^{_ITEM}", text)[1:]:
                first, _, rest = item.partition("\n")
                yield "<li>" + self._blocks(f"{first}\n{dedent(rest)}") + "</li>"

        if start := re.match(r"\d+", text):
            return f'<ol start="{start[0]}">{"".join(items())}</ol>'
        return f"<ul>{''.join(items())}</ul>"

    def _inline(self, text: str) -> str:
        parts, end = [], 0
        for found in _INLINE.finditer(text):
            parts += [escape(text[end : found.start()], quote=False), self._span(found)]
            end = found.end()
        return "".join(parts) + escape(text[end:], quote=False)

    def _span(self, found: re.Match[str]) -> str:
        if found["code"]:
            return f"<code>{escape(found['code'], quote=False)}</code>"
        if found["target"]:
            address, text = self._resolve(found["target"]), found["text"]
            if address is None:
                return self._inline(text)
            if found["image"]:
                return f'<img src="{escape(address)}" alt="{escape(text)}">'
            return f'<a href="{escape(address)}">{self._inline(text)}</a>'
        if found["address"]:
            return '<a href="{0}">{0}</a>'.format(escape(found["address"]))
        for tag in ("strong", "em"):
            if found[tag]:
                return f"<{tag}>{self._inline(found[tag])}</{tag}>"
        return found["tag"] or escape(found["escaped"])
