"""Tables under a block of # comments, the last of which may name the columns, as in ISC-GEM's."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..base import text

ISC_GEM_TITLES = {"smajax", "sminax", "unc", "q"}
# Excel's line for the delimiter may come first.
_START = re.compile(r'("?sep=."?\n)?[\n ]{0,100}(?="?#)')


def blanked(content: str, find_delimiter: Callable[[str], str]) -> str:
    """Without the comments, and with the same line numbers."""
    start = _START.match(content)
    if not start:
        return content
    lines = ("\n" * start[0].count("\n") + content[start.end() :]).split("\n")
    is_comment = [line.lstrip(' "').startswith("#") for line in lines]
    body = [at for at, line in enumerate(lines) if not is_comment[at] and line.strip(" ,;\t")]
    if not body:
        return content
    delimiter = find_delimiter("\n".join(lines[at] for at in body[:200]))

    def cells(at: int) -> list[str]:
        return [cell.strip(' "') for cell in lines[at].rstrip(delimiter + " ").split(delimiter)]

    def is_wide(at: int) -> bool:
        return len(cells(at)) >= len(cells(body[0]))

    def has_numbers(at: int) -> bool:
        return any(map(text.is_number, cells(at)))

    comments = [at for at, found in enumerate(is_comment) if found]
    above = [at for at in comments if at < body[0]]
    titles = [at for at in above if is_wide(at) and not has_numbers(at)]
    unspaced = [at for at in titles if not re.match(r'[ "]*#+ +\w', lines[at])]
    is_named_by_numbers = any(re.match(r'[ "]*#\d', lines[at]) for at in unspaced)
    titles = unspaced[:1] if is_named_by_numbers else titles[-1:]
    if not has_numbers(body[0]):
        # That is the header, unless the table is of words alone and its first column is "#".
        titles = [at for at in titles if at in unspaced]
    for at in comments:
        if at in titles:
            lines[at] = _titles(lines[at], delimiter)
        elif not (is_wide(at) and re.match(r'[ "]*#\w', lines[at]) and at > min(titles + body[:1])):
            lines[at] = ""  # but a row may begin with a name such as #12
    return "\n".join(lines)


def _titles(line: str, delimiter: str) -> str:
    titles = [title.strip() for title in re.sub(r"^ *#+ +(?=\w)", "", line).split(delimiter)]
    if set(titles) >= ISC_GEM_TITLES:  # it repeats these after each thing that they describe
        subject = ""
        for at, title in enumerate(titles):
            subject = {"lat": "loc", "depth": "depth", "mw": "mw"}.get(title, subject)
            titles[at] = f"{subject}_{title}" if title in ("unc", "q") else title
    return delimiter.join(titles)
