"""Every link and path in the manual leads somewhere, as does every mention of the manual."""

import re

import pytest

from tests.docs.pages import DOCS, MANUAL, PAGES, README, ROOT, anchors, prose, read

SOURCE_FOLDERS = ("harness", "firmware_ref", "scenarios", "tests")
SOURCE_SUFFIXES = {".py", ".c", ".h", ".toml", ".md"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(read(page)))


def is_broken(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return not target.exists() or bool(anchor and anchor not in anchors(read(target)))


@each_page
def test_links_and_anchors_lead_somewhere(page):
    assert [link for link in links(page) if is_broken(link, page)] == []


def test_a_broken_link_is_noticed():
    assert not is_broken("docs/reference/project-file.md#filtername", README)
    assert is_broken("docs/reference/project-file.md#filter", README)
    assert is_broken("docs/project-file.md", README)


def test_the_readme_links_to_every_page():
    linked = {ROOT / link.partition("#")[0] for link in links(README)}
    assert set(MANUAL) - linked == {README}


@each_page
def test_named_files_and_campaigns_exist(page):
    text = read(page)
    paths = re.findall(rf"(?<![\w/])(?:{'|'.join(SOURCE_FOLDERS)})/[\w/.*-]*[\w/*]", text)
    paths += [f"{name.replace('.', '/')}*" for name in re.findall(r"-m (tests[\w.]+)", text)]
    own = page.parent if page not in MANUAL else ROOT
    assert [path for path in paths if not any(own.glob(path.rstrip("/")))] == []


def test_pages_that_the_sources_name_exist():
    files = (path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*"))
    named = {
        link: path.relative_to(ROOT)
        for path in files
        if path.suffix in SOURCE_SUFFIXES and path.parent != ROOT / "tests/docs"
        for link in re.findall(r"\bdocs/([\w/-]+\.md(?:#[\w-]+)?)", path.read_text("latin-1"))
    }
    assert named
    assert {link: path for link, path in named.items() if is_broken(link, DOCS / "any.md")} == {}
