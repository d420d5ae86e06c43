"""The ITA10 regression against statsmodels' MixedLM, and its score on events held out."""

import tempfile
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.api import MixedLM

import itagmpe
from itagmpe import _core
from itagmpe.fitting import ita10
from itagmpe.fitting.sample import Sample
from records import IMTS, italian_records
from timing import best_times, print_header, print_row

PUBLISHED = "BindiEtAl2011Horizontal"
FOLDS = 5


def sample_of(records: pd.DataFrame) -> Sample:
    columns = [np.log(records["rotD50_pga"]), records["mw"], records["rjb"]]
    columns.append(sum(records["vs30"] < limit for limit in (800, 360, 180)))
    rake = records["sof"].map({"NF": -90.0, "TF": 90.0, "SS": 0.0}).to_numpy()
    events = pd.factorize(records["event_no"])[0]
    return Sample(
        *(each.to_numpy(float) for each in columns), _core.mechanisms_of(rake), events, None
    )


def mixed_lm(sample: Sample, h: float) -> Any:
    r, below = np.hypot(sample.distance, h), np.minimum(sample.magnitude - 6.75, 0)
    columns = [r**0, np.log10(r), (sample.magnitude - 5) * np.log10(r), 1 - r, below, below**2]
    columns += [sample.site == each for each in (1, 2, 3)]
    columns += [1.0 * (sample.mechanism == each) - (sample.mechanism == 2) for each in (0, 1)]
    return MixedLM(sample.motion / np.log(10), np.column_stack(columns), sample.event).fit(
        reml=False
    )


def speed() -> None:
    print_header("Records", "MixedLM, h fixed, ms", "Ours", "Speed-up", "Ours, h free", "Speed-up")
    for copies in (1, 10):
        sample = sample_of(italian_records(copies))
        rivals = {
            "theirs": lambda sample=sample: mixed_lm(sample, 7.0),
            "fixed": lambda sample=sample: ita10.fit(sample, {"h": 7.0}),
            "free": lambda sample=sample: ita10.fit(sample, {}),
        }
        theirs, *ours = best_times(rivals, rounds=2).values()
        cells = [text for each in ours for text in (f"{each * 1e3:.1f}", f"{theirs / each:.0f}×")]
        print_row(f"{len(sample):,}", f"{theirs * 1e3:,.0f}", *cells)
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        itagmpe.fit(italian_records(), "ita10", IMTS, out=folder, report=False)
    print(f"\n20 measures with 40 bootstraps take {time.perf_counter() - start:.0f} s.")


def held_out() -> None:
    records, imts = italian_records(), ["PGA", "SA(0.2)", "SA(1.0)"]
    events = np.random.default_rng(0).permutation(records["event_no"].unique())
    tables = []
    for fold in np.array_split(events, FOLDS):
        held = records["event_no"].isin(fold)
        refit = itagmpe.fit(records[~held], "ita10", imts, bootstrap=0).attrs["model"]
        tables.append(itagmpe.rank(records[held], [refit, PUBLISHED], imts))
    table = pd.concat(tables)
    print_header(f"Mean LLH over {FOLDS} folds of events", "Records", "Refit", "Published")
    for imt, rows in table.groupby("imt"):
        parts = [rows[(rows["model"] == PUBLISHED) == flag] for flag in (False, True)]
        scores = (f"{np.average(x['llh'], weights=x['n_records']):.3f}" for x in parts)
        print_row(imt, f"{parts[0]['n_records'].sum():,}", *scores)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    speed()
    held_out()
