"""Follows the links of an HTML manual as a browser would, without a network."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.anchors, self.links = {""}, set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.anchors.add(named.get("id", ""))
        self.links.update((tag, named[key]) for key in ("href", "src") if key in named)


def broken_links(folder):
    """An image or style that is not a local file counts as broken."""
    pages = {path: Page(path.read_text(encoding="utf-8")) for path in folder.rglob("*.html")}
    broken = []
    for path, page in pages.items():
        for tag, link in page.links:
            address = urlsplit(urljoin(path.as_uri(), link))
            target = Path(url2pathname(address.path))
            if address.scheme != "file":
                is_good = tag == "a"
            else:
                is_good = (
                    address.fragment in pages[target].anchors
                    if target in pages
                    else target.exists()
                )
            if not is_good:
                broken.append((path.name, link))
    return broken
