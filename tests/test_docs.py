"""The manual's examples run, and its links lead somewhere."""

import re
import shlex

import pytest

from itagmpe.cli import main
from itagmpe.cli.grammar import COMMANDS, parser
from support import EXAMPLES, ROOT, shared

PAGES = [
    ROOT / "README.md",
    ROOT / "verification_tables/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]
# The flatfiles that docs/data.md describes.
PUBLIC_DATA = re.findall(
    r"^\| `(\w+\.csv)`", (ROOT / "docs/data.md").read_text("utf-8"), re.MULTILINE
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {})
    for line in re.findall(rf"^itagmpe (?:{'|'.join(COMMANDS)})\b.*", text, re.MULTILINE):
        _, *words = shlex.split(line)
        words = [str(shared(f"reference/flatfiles/{x}")) if x in PUBLIC_DATA else x for x in words]
        # Other tests draw the figures, which take most of the time.
        has_report = hasattr(parser().parse_args(words), "no_report")
        assert main(words + ["--no-report"] * has_report) == 0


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
    assert page.name == "developing.md" or "../shared" not in page.read_text(encoding="utf-8")
