"""Every link, picture and path in the manual leads somewhere."""

import re

import pytest
from PIL import Image

from flumebench.app.ui.main.manual import CONTENTS
from flumebench.app.ui.widgets.manual_page import anchor_of
from support.manual import DOCS, FRONT_PAGES, PAGES, ROOT, blocks, links, prose

EVERY_PAGE = [*PAGES, *FRONT_PAGES]


def test_headings_are_named_as_on_github():
    assert anchor_of("2. Off, and STOP: the rig's `safe-value`") == "2-off-and-stop-the-rigs-safe-value"


@pytest.mark.parametrize("page", EVERY_PAGE, ids=lambda page: page.stem)
def test_links_and_paths_lead_somewhere(page):
    for link in links(page):
        if link.startswith("https://"):
            continue
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.is_file(), link
        if page in PAGES:
            assert target in PAGES or target.parent == DOCS / "images", f"{link} is not installed"
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in map(anchor_of, headings), link
    for path in re.findall(r"`((?:app|analysis|benchmarks|docs|resources|tests)/[\w./-]+)`", prose(page)):
        assert (ROOT / path).exists(), path


def test_every_picture_is_used_whole_and_small():
    used = {page.parent / link for page in EVERY_PAGE for link in links(page) if link.endswith(".png")}
    assert used == set((DOCS / "images").iterdir())
    for path in used:
        with Image.open(path) as picture:
            picture.verify()
        assert path.stat().st_size < 120_000, path.name


def test_every_page_is_in_the_readme_and_in_help():
    assert sorted([CONTENTS.name, *links(CONTENTS)]) == sorted(page.name for page in PAGES)
    assert {ROOT / link for link in links(ROOT / "README.md")} >= set(PAGES)


def test_no_command_escapes_being_run():
    for page in PAGES:
        for language, text in blocks(page):
            assert language == "sh" or not re.search(r"^flumebench ", text, re.MULTILINE), page.name


def test_the_buttons_and_settings_that_it_names_are_in_the_program():
    files = [
        path
        for folder in ("app", "devices", "analysis", "resources")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".toml")
    ]
    files.append(ROOT / "pyproject.toml")
    program = " ".join(f"{path.stem} {path.read_text('utf-8')}" for path in files).replace("&", "")
    for page in sorted(set(PAGES) - {DOCS / "performance.md", DOCS / "validation.md"}):
        text = " ".join(prose(page).split())
        buttons = re.findall(r"(?:[Pp]ress|[Cc]hoose) \*\*(?:\w+ > )?([^*]+?)…?\*\*", text)
        names = re.findall(r"`([a-z]+(?:[_-][a-z0-9]+)+)`", text)
        assert {word for word in (*buttons, *names) if word not in program} == set(), page.name
