"""`compare` draws the code's spectrum beside the models'."""

import numpy as np
import pandas as pd
import pytest

import itagmpe
from itagmpe.cli import main

NTC = {"ag": 0.25, "f0": 2.4, "tc_star": 0.36}
ONE_PANEL = {"imts": "PGA", "mags": [6], "distances": [10]}


def test_the_ground_follows_the_vs30_and_the_line_is_in_the_plot_against_period():
    figures = itagmpe.figures(itagmpe.compare, "ita10", **ONE_PANEL, settings={"vs30": 300}, **NTC)
    [line] = [line for line in figures["period"].axes[0].lines if line.get_linestyle() == "-."]
    # On ground C, Ss = 1.70 − 0.60·2.4·0.25.
    assert np.max(line.get_ydata()) == pytest.approx(0.25 * 1.34 * 2.4)
    assert not [line for line in figures["distance"].axes[0].lines if line.get_linestyle() == "-."]


def test_a_vertical_model_gets_the_vertical_spectrum(tmp_path, capsys):
    words = "compare BindiEtAl2011Vertical --code ec8 --ag 0.2 --no-report --out"
    assert main([*words.split(), str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "code.csv")["motion"].max() == pytest.approx(0.2 * 0.9 * 3)
    assert "another hazard model" in capsys.readouterr().err
