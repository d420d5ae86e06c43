"""Every result says how it was made."""

import dataclasses
import hashlib
import inspect
import re
import tomllib

import pandas as pd
import pytest

import itagmpe
from itagmpe.cli import main
from itagmpe.simulation.settings import Settings
from support import EXAMPLES, FLATFILE, ITA10, example_frame

COLFIORITO = EXAMPLES / "colfiorito_1997"
FUNCTIONS = [x for name in itagmpe.__all__ if inspect.isfunction(x := getattr(itagmpe, name))]


def made_in(folder):
    return tomllib.loads((folder / "run.toml").read_text(encoding="utf-8"))


def digests(*paths):
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def inputs_of(folder):
    return {each["name"]: each["sha256"] for each in made_in(folder)["inputs"]}


def test_the_folder_and_the_page_name_the_release_the_options_and_the_inputs(tmp_path):
    rupture, sites = COLFIORITO / "rupture.xml", COLFIORITO / "sites.csv"
    words = f"simulate --rupture {rupture} --sites {sites} --preset CentralApennines --trials 1"
    words += f" --method point --periods 1 --out {tmp_path}"
    assert main(words.split()) == 0
    made = made_in(tmp_path)
    assert (made["release"], made["command"]) == (itagmpe.__version__, "simulate")
    assert made["command_line"] == f"itagmpe {words}"
    assert made["options"].keys() == inspect.signature(itagmpe.simulate).parameters.keys()
    assert (made["options"]["preset"], made["options"]["seed"]) == ("CentralApennines", 1)
    # The table of sites names the profile.
    expected = digests(rupture, sites, COLFIORITO / "basin.csv")
    assert inputs_of(tmp_path) == expected
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for fact in (f"itagmpe {itagmpe.__version__}", words, *expected.values()):
        assert fact in page


def test_a_models_own_file_is_an_input(tmp_path):
    itagmpe.fit(FLATFILE, bootstrap=0, out=tmp_path / "fit", report=False)
    model = ("FittedGMPE", {"coefficients_file": str(tmp_path / "fit" / "coefficients.csv")})
    itagmpe.rank(FLATFILE, [model], out=tmp_path / "rank", report=False)
    assert inputs_of(tmp_path / "rank") == digests(FLATFILE, tmp_path / "fit" / "coefficients.csv")


def test_each_record_of_a_folder_is_an_input(tmp_path):
    itagmpe.process(EXAMPLES / "records", periods=[1], out=tmp_path, report=False)
    assert inputs_of(tmp_path) == digests(*(EXAMPLES / "records").glob("*.ASC"))


def test_a_dataframe_has_a_checksum_that_follows_its_values(tmp_path):
    frame, sums = example_frame(), []
    for table in (frame, frame.copy(), pd.concat([frame[:1], frame[2:]])):
        itagmpe.rank(table, iter([ITA10]), out=tmp_path, report=False)
        sums.append(inputs_of(tmp_path)["flatfile: DataFrame in memory"])
    assert sums[0] == sums[1] != sums[2]
    assert made_in(tmp_path)["options"]["models"] == [ITA10]


def test_simulates_keywords_are_its_settings():
    keywords = inspect.signature(itagmpe.simulate).parameters
    for field in dataclasses.fields(Settings):
        assert keywords[field.name].default == field.default


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_public_function_documents_every_parameter(function):
    entries = re.findall(r"^([*\w, ]+)(?: : .*)?\n    \S", inspect.getdoc(function), re.MULTILINE)
    documented = {name.strip(" *") for entry in entries for name in entry.split(",")}
    assert set(inspect.signature(function).parameters) - documented == set()
