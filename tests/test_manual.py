"""The manual's links lead somewhere, and the README lists all its pages."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").rglob("*.md"))


def prose(page: Path) -> str:
    """The page without its code blocks, in which a # starts a comment and not a heading."""
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def relative_links(text: str) -> list[str]:
    targets = re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`]*`", "", text))
    return [target for target in targets if not re.match(r"[a-z]+:", target)]


def anchors(page: Path) -> set[str]:
    """As GitHub makes them: lower case, no punctuation, and a number after a repeated one."""
    headings = re.findall(r"^#+ +(.+)", prose(page), flags=re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", each.strip().lower()).replace(" ", "-") for each in headings]
    return {*names, *(f"{name}-{n}" for name in names for n in range(1, names.count(name)))}


def resolves(link: str, page: Path) -> bool:
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_every_relative_link_and_anchor_resolves(page):
    assert [link for link in relative_links(prose(page)) if not resolves(link, page)] == []


def test_the_readmes_table_lists_every_page_once():
    listed = re.findall(r"^\| \[[^]]+\]\((docs/[^)#]+)\)", prose(README), flags=re.MULTILINE)
    assert sorted(listed) == sorted(page.relative_to(ROOT).as_posix() for page in PAGES)
