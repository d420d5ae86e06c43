"""The manual's examples run, and its links lead somewhere."""

import contextlib
import re
import shlex
import shutil

import pytest

from itagmpe.cli import main
from itagmpe.cli.grammar import parser
from itagmpe.jobs.process import engine_process, has_engine
from support import EXAMPLES, ROOT, shared

PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "verification_tables/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]
# The flatfiles that docs/data.md describes.
PUBLIC_DATA = re.findall(
    r"^\| `(\w+\.csv)`", (ROOT / "docs/data.md").read_text("utf-8"), re.MULTILINE
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(scope="module")
def engine():
    """One for all the pages, to spare its start."""
    with engine_process() if has_engine() else contextlib.nullcontext():
        yield


def run(line):
    _, *words = shlex.split(line, comments=True)
    if words[0] in ("hazard", "scenario") and not has_engine():
        pytest.skip("the rest of the page needs the engine")
    words = [str(shared(f"reference/flatfiles/{x}")) if x in PUBLIC_DATA else x for x in words]
    # Other tests draw the figures, which take most of the time.
    has_report = hasattr(parser().parse_args(words), "no_report")
    assert main(words + ["--no-report"] * has_report) == 0


@each_page
@pytest.mark.usefixtures("engine")
def test_examples_run_in_their_order(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(sh|python)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    for language, code in blocks:
        if language == "sh":
            for line in re.findall(r"^itagmpe .*", code, re.MULTILINE):
                run(line)
        elif has_engine() or not re.search(r"itagmpe\.(hazard|scenario)\b", code):
            exec(code, {})


@each_page
def test_links_resolve(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


@each_page
def test_a_page_sends_no_user_to_our_copy_of_the_data(page):
    assert "../shared" not in page.read_text(encoding="utf-8")
