"""The Italian records of the ITA18 data set, which lie beside the checkout."""

import sys
from pathlib import Path

import pandas as pd

FLATFILE = Path(__file__).resolve().parents[2] / "shared/reference/flatfiles/ita18_rotd50.csv"
PERIODS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6)
PERIODS_TO_2_S = (*PERIODS, 0.7, 0.75, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)
IMTS = [f"SA({period})" for period in PERIODS_TO_2_S]


def italian_records(copies: int = 1) -> pd.DataFrame:
    """Each copy has events of its own."""
    if not FLATFILE.exists():
        sys.exit("This benchmark needs ../shared/reference/flatfiles/ita18_rotd50.csv")
    frame = pd.read_csv(FLATFILE).query("in_italy_box == 1")
    parts = (frame.assign(event_no=frame["event_no"] + 1000 * i) for i in range(copies))
    return pd.concat(parts, ignore_index=True)
