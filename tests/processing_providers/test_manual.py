"""The HTML manual, as a clone writes it."""

import os
import re
import shutil

import pytest
from qgis.PyQt.QtCore import QUrl

from manual_links import broken_links
from plugin_loader import ROOT, algorithms
from quakeline.engine.manual import reference, site
from quakeline.engine.manual.markdown import Document
from quakeline.processing_providers import manual


def test_every_page_is_there_and_every_link_and_anchor_leads_somewhere():
    folder = manual.page().parent
    start = manual.page().read_text(encoding="utf-8")
    for source in (ROOT / "CHANGELOG.md", *(ROOT / "docs").rglob("*.md")):
        name = source.relative_to(ROOT).with_suffix(".html").as_posix()
        assert (folder / name).is_file() and f'href="{name}"' in start
    assert manual.page("methods/gas.md") == folder / "docs" / "methods" / "gas.html"
    assert not broken_links(folder)


def test_no_markdown_is_left_and_no_word_is_lost():
    for source in (own for own in site.source_files() if own.suffix == ".md"):
        text = source.read_text(encoding="utf-8")
        html = Document(text, lambda target: target).html
        prose = re.sub(r"(?s)<code>.*?</code>", "", html)
        assert not re.findall(r"\*\*|\]\(|`|\| ---|<p>#", prose), source
        words = set(re.findall(r"[a-z]{4,}", re.sub(r"<!--.*?-->|```\w+", "", text)))
        assert words <= set(re.findall(r"[a-z]{4,}", html)), source


def test_help_opens_the_page_of_its_algorithm():
    for algorithm in algorithms():
        with open(QUrl(algorithm.helpUrl()).toLocalFile(), encoding="utf-8") as file:  # noqa: PTH123
            html = file.read()
        assert f">{algorithm.displayName()}</h1>" in html
        assert all(f"<code>{own.name()}</code>" in html for own in algorithm.parameterDefinitions())
        assert algorithm.name() in " ".join(reference.METHODS.values()).split()


def test_a_clone_follows_its_sources_and_a_zip_uses_its_own(tmp_path, monkeypatch):
    root = tmp_path / "پوشه #1"
    (root / "docs").mkdir(parents=True)
    (root / "resources").mkdir()
    for name in ("README.md", "CHANGELOG.md", "resources/manual.css"):
        shutil.copy(ROOT / name, root / name)
    monkeypatch.setattr(site, "ROOT", root)
    monkeypatch.setattr(manual, "missing_packages", lambda _: "scipy is missing")
    source = root / "docs" / "new.md"
    for second, word in enumerate(("First", "Second")):
        source.write_text(f"# {word}")
        os.utime(source, (second, second))
        assert f">{word}</h1>" in manual.page("new.md").read_text(encoding="utf-8")
    source.unlink()
    assert manual.page("new.md") == manual.page()
    (root / "help").mkdir()
    assert manual.page() == root / "help" / "index.html"


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("a < b & `<c> **d**`", "<p>a &lt; b &amp; <code>&lt;c&gt; **d**</code></p>"),
        ("2 * 3 * 4, m_min, *x*", "<p>2 * 3 * 4, m_min, <em>x</em></p>"),
        ("## A, `b`\n## A b", '<h2 id="a-b">A, <code>b</code></h2><h2 id="a-b-1">A b</h2>'),
        (
            "- a\n  - b\n- c",
            "<ul><li><p>a</p><ul><li><p>b</p></li></ul></li><li><p>c</p></li></ul>",
        ),
        (
            "2. a\n\n   ```\n   # b\n   ```\n\nc",
            '<ol start="2"><li><p>a</p><pre><code># b</code></pre></li></ol><p>c</p>',
        ),
        ("[![a](b)](c)", '<p><a href="c"><img src="b" alt="a"></a></p>'),
    ],
)
def test_markdown(markdown, html):
    assert Document(markdown, lambda target: target).html.replace("\n", "") == html
