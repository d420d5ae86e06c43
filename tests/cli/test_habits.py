"""What holds for every command."""

import shlex

import pytest
from matplotlib.figure import Figure

import itagmpe
from itagmpe.cli import main
from itagmpe.cli.grammar import COMMANDS, parser
from support import ITA10


def said(capsys, line):
    with pytest.raises(SystemExit):
        main(line.split())
    return "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("rnak a.csv", "no command rnak (did you mean rank?)"),
        ("rank a.csv ita10 --otu x", "no flag --otu (did you mean --out?)"),
        ("simulate --trails=3", "no flag --trails (did you mean --trials?)"),
        ("predict ita10 -vs30 500", "no flag -vs30 (did you mean --vs30?)"),
    ],
)
def test_a_mistyped_word_gets_a_suggestion(capsys, line, hint):
    assert hint in said(capsys, line)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_ends_with_an_example_and_lists_both_spellings(capsys, command):
    text = said(capsys, f"{command} --help")
    program, *words = shlex.split(text.splitlines()[-1])
    assert (program, parser().parse_args(words).command) == ("itagmpe", command)
    flags = set(text.replace(",", " ").split())
    for pair in ({"--mag", "--mags"}, {"--stations", "--sites"}):
        assert pair <= flags or not pair & flags


@pytest.mark.parametrize(
    "line",
    [
        "compare ita10 --mags 5 6 --out x",
        "predict ita10 --mags 5 6",
        "process records --stations a.csv --out x",
        "simulate --stations a.csv --mags 6 --out x",
    ],
)
def test_either_spelling_means_the_same(line):
    other = line.replace("--mags", "--mag").replace("--stations", "--sites")
    assert parser().parse_args(line.split()) == parser().parse_args(other.split())


def test_a_traceback_is_shown_on_request(monkeypatch):
    assert main(["soil", "absent.csv"]) == 1
    monkeypatch.setenv("ITAGMPE_TRACEBACK", "1")
    with pytest.raises(ValueError, match="absent"):
        main(["soil", "absent.csv"])


def test_a_notebook_gets_the_figures_with_no_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = itagmpe.figures(itagmpe.compare, ITA10, "PGA", mags=[6])["distance"]
    assert isinstance(figure, Figure)
    distances, medians = figure.axes[0].lines[0].get_xydata()[:20].T
    expected = itagmpe.predict(ITA10, "PGA", mag=6, rjb=distances, vs30=800, rake=-90)
    assert medians == pytest.approx(expected.median)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="not a function that writes a report"):
        itagmpe.figures(itagmpe.predict, ITA10)
