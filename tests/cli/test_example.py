"""`itagmpe example`, and the list that `itagmpe models` prints."""

import configparser
import shlex
from pathlib import Path

import pytest

import itagmpe
from itagmpe.cli import main
from itagmpe.cli.grammar import parser
from itagmpe.commands import examples
from itagmpe.models.stations.model import PRESETS as STATION_PRESETS
from itagmpe.models.stochastic.presets import PRESETS
from support import EXAMPLES

PROGRAMS = ("itagmpe ", "oq ", "python ")
NAMES = sorted(x.name for x in EXAMPLES.iterdir() if x.is_dir() and x.name != "__pycache__")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def commands_in(printed):
    return [shlex.split(x) for x in printed.splitlines() if x.startswith(PROGRAMS)]


def test_every_folder_is_listed_with_a_line(capsys):
    assert main(["example"]) == 0
    lines = dict(x.split(maxsplit=1) for x in capsys.readouterr().out.splitlines() if x)
    for name in NAMES:
        assert 15 < len(lines.get(name, "")) <= 100, f"examples/{name}/README.md: its first line"
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_each_comes_with_all_that_it_reads(name, capsys):
    assert main(["example", name, "--out", "my examples"]) == 0
    commands = commands_in(capsys.readouterr().out)
    paths = [Path(word) for words in commands for word in words if "examples/" in word]
    assert any(name in path.parts for path in paths)
    for path in paths:
        assert path.parts[0] == "my examples"
        assert path.exists()
    for program, *words in commands:
        assert program != "itagmpe" or parser().parse_args(words).command
    for job in Path().glob("*/*/*.ini"):
        settings = configparser.ConfigParser(interpolation=None)
        settings.read(job, encoding="utf-8")
        for key, value in (item for section in settings.values() for item in section.items()):
            assert not key.endswith(("_file", "_csv")) or (job.parent / value).is_file()


def test_all_is_the_checkouts_folder_less_the_scripts_that_need_a_checkout():
    assert main(["example", "all"]) == 0
    for path in EXAMPLES.rglob("*.*"):
        copy = "examples" / path.relative_to(EXAMPLES)
        if path.name.startswith(("generate", "demo.")) or path.suffix == ".pyc":
            assert not copy.exists()
        else:
            assert copy.read_bytes() == path.read_bytes()


def test_an_edited_file_is_kept_and_a_missing_one_restored(capsys):
    main(["example", "Umbria-Marche"])
    assert [x.name for x in Path("examples").iterdir()] == ["umbria_marche"]
    job, towns, tree = (
        Path("examples/umbria_marche", x) for x in ("job.ini", "towns.csv", "gmpe_logic_tree.xml")
    )
    job.write_text("mine")
    towns.unlink()
    stamp = tree.stat().st_mtime_ns
    capsys.readouterr()

    assert main(["example", "umbria_marche"]) == 0
    printed = capsys.readouterr()
    assert (job.read_text(), towns.is_file(), tree.stat().st_mtime_ns) == ("mine", True, stamp)
    assert "Wrote 1 file in" in printed.out
    assert str(job) in printed.err
    assert tree.name not in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["flatfile", "recrods"], "did you mean records?"),
        (["records", "--out", "taken"], "it is a file, not a folder"),
        (["all", "--out", "taken/within"], "it is a file, not a folder"),
    ],
)
def test_a_refusal_writes_nothing(words, message, capsys):
    Path("taken").write_text("mine")
    assert main(["example", *words]) == 1
    assert message in capsys.readouterr().err
    assert [(x.name, x.read_text()) for x in Path().iterdir()] == [("taken", "mine")]


def test_a_checkout_without_links_is_explained(monkeypatch, capsys):
    Path("link").write_text("../../examples")  # as git writes it on Windows by default
    monkeypatch.setattr(examples, "SOURCE", Path("link"))
    assert main(["example"]) == 1
    assert "core.symlinks" in capsys.readouterr().err


def test_models_says_what_each_model_and_preset_is_for(capsys):
    assert main(["models"]) == 0
    uses, _, presets, *_ = capsys.readouterr().out.split("\n\n")
    assert uses.splitlines()[1].split()[:2] == ["BindiEtAl2011Horizontal", "ita10"]
    assert {line.split()[0] for line in uses.splitlines()[1:]} == set(itagmpe.model_names())
    assert {tuple(line.split()[:2]) for line in presets.splitlines()[1:]} == {
        *((name, "WeakMotionRVT") for name in PRESETS),
        *((name, "StationTermsGMPE") for name in STATION_PRESETS),
    }
    assert all(itagmpe.describe_models()["use"])
