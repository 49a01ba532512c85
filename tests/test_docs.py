"""The manual's links lead somewhere, and what it calls public exists."""

import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [
    *(ROOT / name for name in ("README.md", "CONTRIBUTING.md", "SECURITY.md")),
    *sorted((ROOT / "docs").rglob("*.md")),
]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_within_the_project_has_its_target(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    """The models' pages are listed with their kinds."""
    links = PAGES[0].read_text() + (ROOT / "docs/kinds.md").read_text().replace("](", "](docs/")
    assert [page for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in links] == []


def test_the_public_names_exist():
    text = (ROOT / "docs" / "architecture.md").read_text().partition("| Module | Public names |")[2]
    rows = re.findall(r"^\| `([\w.]+)` \| (.+) \|$", text.partition("```")[0], re.M)
    assert rows
    for module, listed in rows:
        for name in re.findall(r"`(\w+)`", listed.partition(" with its ")[0]):
            assert hasattr(import_module(module), name), f"{module}.{name}"
