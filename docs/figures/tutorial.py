"""Draws the figures of the README and the tutorial, from the tutorial's own commands."""

import contextlib
import re
import shlex
import tempfile
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from itagmpe.cli import main

HERE = Path(__file__).resolve().parent
COPIED = {"hazard/spectra": "spectra", "hazard/shares": "shares", "rank/scores": "ranking"}


def means_figure() -> Figure:
    figure = Figure((5, 3), layout="constrained")
    axes = figure.subplots()
    for folder, label in (("hazard", "Equal weights"), ("ranked-hazard", "The ranking's weights")):
        mean = pd.read_csv(f"build/{folder}/spectra.csv").query("model == 'mean'")
        axes.plot(mean["period"].fillna(0), mean["motion"], "o-", ms=3, label=label)
    axes.set(xlabel="Period (s)", ylabel="Mean 475-year SA (g)", xlim=(0, None), ylim=(0, None))
    axes.grid(color="#dddddd")
    axes.legend(frameon=False)
    return figure


def draw() -> None:
    text = (HERE.parent / "tutorial.md").read_text(encoding="utf-8")
    for line in re.findall(r"^itagmpe .*", text, re.MULTILINE):
        if main(shlex.split(line)[1:]):
            raise SystemExit(f"failed: {line}")
    for source, name in COPIED.items():
        with Image.open(f"build/{source}.png") as image:
            smaller = image.resize((image.width * 2 // 3, image.height * 2 // 3))
        smaller.quantize(128).save(HERE / f"tutorial_{name}.png", optimize=True)
    means_figure().savefig(HERE / "tutorial_means.png", dpi=120)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        draw()
