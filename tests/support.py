"""Paths and data that several test files share."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import itagmpe

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
FLATFILE = EXAMPLES / "flatfile" / "synthetic.csv"
FIELD = ROOT / "tests" / "field"
ITA10 = "BindiEtAl2011Horizontal"
TABLES = ROOT / "verification_tables"
TABLE_OPTIONS = json.loads((TABLES / "options.json").read_text())

BENITO = ["BenitoEtAl1992Friuli", "BenitoEtAl1992FriuliPSV", "BenitoEtAl1992Irpinia"]
REGRESSIONS = [
    "ZonnoMontaldo2002",
    "BindiEtAl2004",
    "BindiEtAl2011Horizontal",
    "BindiEtAl2011Vertical",
    "SabettaPugliese1996Native",
    "AmbraseysEtAl1996Native",
    "BindiEtAl2010",
    *BENITO,
]
# The models that need no option.
READY = [*REGRESSIONS, "BindiEtAl2004RVT"]
QUANTITIES = {"MEAN": "median", "STD_TOTAL": "sigma", "STD_INTER": "tau", "STD_INTRA": "phi"}


def shared(relative):
    """Other people's data, which lie beside the checkout and are never part of it."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent; it is not ours to distribute")
    return path


def read_verification_table(path):
    """The inputs by name, the measures, and the expected values as (measures, rows)."""
    with path.open() as file:
        header, *rows = csv.reader(file)
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    first = header.index("damping") + 1
    inputs = {name.split("_", 1)[1]: np.array(columns[name], float) for name in header[: first - 2]}
    labels = [name.replace("x0_1", "0.1") for name in header[first:]]  # as two INGV tables have it
    imts = [f"SA({name})" if name[0].isdigit() else name.upper() for name in labels]
    return inputs, imts, np.array([columns[name] for name in header[first:]], float)


def tabulated_imts(model):
    description = itagmpe.describe(model)
    peaks = [kind for kind in description.measures if kind in ("PGA", "PGV", "IA")]
    return peaks + [f"SA({period})" for period in description.periods]


def at_distance(km):
    return dict.fromkeys(("repi", "rhypo", "rjb", "rrup"), km)


def random_scenarios(rows, seed=0, vs30=(100, 1500)):
    rng = np.random.default_rng(seed)
    return {
        "mag": rng.uniform(3.5, 7.5, rows),
        **at_distance(rng.uniform(0, 17.3, rows) ** 2),
        "vs30": rng.uniform(*vs30, rows),
        "rake": rng.uniform(-180, 180, rows),
    }


def scenarios_for(model, rows, seed=0):
    """Benito's soils lack most periods, so those models get rock."""
    return random_scenarios(rows, seed, (760, 1500) if model in BENITO else (100, 1500))


def italian_records():
    """The keywords that select ITA18's 4,949 Italian records."""
    return {
        "flatfile": shared("reference/flatfiles/ita18_rotd50.csv"),
        "query": "in_italy_box == 1",
    }


def example_frame():
    return pd.read_csv(FLATFILE, skiprows=1)


def notes_of(frame):
    return "\n".join(frame.attrs["notes"])


def results_of(folder):
    """Every file's content by its name, less the record of the run, which names the options."""
    files = {
        x.relative_to(folder).as_posix(): x.read_bytes() for x in folder.rglob("*") if x.is_file()
    }
    return {
        name: re.sub(rb'(?s)<details id="made">.*', b"", content)
        for name, content in files.items()
        if name not in ("run.toml", ".itagmpe")
    }
