"""Makes WeakMotionRVT's regional presets, and scores them on events held out.

A region gets a preset only if its mean held-out LLH is below ITA10's. `--write` replaces the
package's files. `--bias` gives instead the bias of the presets from the 2004 map.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import itagmpe
from itagmpe.models.stochastic.parameters_file import parameters_text
from itagmpe.models.stochastic.presets import REGIONS_FOLDER
from records import FLATFILE, italian_records
from timing import print_header, print_row


class Region(NamedTuple):
    events: str
    has_few_records: bool = True


REGIONS = {
    "CentralApennines": Region("41.5 <= ev_lat <= 44.3 and ev_lon > 10", has_few_records=False),
    "SouthernApennines": Region("38.3 <= ev_lat < 41.5 and ev_lon > 14"),
    "EasternAlps": Region("ev_lat > 45.5 and ev_lon > 10.3"),
    "Sicily": Region("ev_lat < 38.4 and ev_lon < 15.7"),
}
MAP_REGIONS = {
    "MPS04REG1": "ev_lon < 8.5",
    "MPS04REG2": REGIONS["EasternAlps"].events,
    "MPS04REG3": REGIONS["CentralApennines"].events,
}
SCORED = ["PGA", *(f"SA({period})" for period in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0))]
FITTED = [*SCORED, "SA(0.05)", "SA(3.0)"]
# ITA10's site terms are relative to 800 m/s, where the crust itself still amplifies.
HELD = {"amplification": "boore-2016-vs760"}
# Where records are few, `fit` refuses the whole ita10 form.
HELD_IN_ITA10 = {"h": 8, "c3": 0, "b2": 0, "f1": 0, "f2": 0, "f3": 0}
PUBLISHED = {"ITA10": "BindiEtAl2011Horizontal", "ITA18": "LanzanoEtAl2019_RJB_OMO"}
# The method's settings were chosen on splits 0 to 2, so those are not scored.
SPLITS = range(10, 15)
FOLDS = 3


def stochastic(records: pd.DataFrame, prior: Any) -> Any:
    fitted = itagmpe.fit(records, "stochastic", FITTED, fix=HELD, prior=prior, bootstrap=0)
    name, options = fitted.attrs["model"]
    # A preset is judged by its score on events held out.
    return name, {key: value for key, value in options.items() if key not in ("verdict", "doubt")}


def regression(records: pd.DataFrame, fix: Any) -> Any:
    return itagmpe.fit(records, "ita10", SCORED, fix=fix, bootstrap=0).attrs["model"]


def llh(table: pd.DataFrame) -> float:
    """The mean over measures of the mean over records."""
    by_measure = table.groupby("imt")
    return np.mean([np.average(rows["llh"], weights=rows["n_records"]) for _, rows in by_measure])


def held_out(records: pd.DataFrame, fit: Any, aid: Any = None) -> list[float]:
    """A score for each split. Empty if any fold cannot be fitted."""
    scores = []
    for split in SPLITS:
        events = np.random.default_rng(split).permutation(records["event_no"].unique())
        folds = [records["event_no"].isin(fold) for fold in np.array_split(events, FOLDS)]
        try:
            models = [fit(records[~held], aid) for held in folds]
        except ValueError:
            return []
        tables = [itagmpe.rank(records[x], [y], SCORED) for x, y in zip(folds, models, strict=True)]
        scores.append(llh(pd.concat(tables)))
    return scores


def summary(scores: list[float]) -> str:
    return (
        f"{np.mean(scores):.3f} ({min(scores):.2f} to {max(scores):.2f})" if scores else "refused"
    )


def preset_text(name: str, records: pd.DataFrame, prior: Any, scores: str) -> str:
    events = records["event_no"].nunique()
    comments = [
        "Our fit to INGV's ITA18 data set, by benchmarks/presets.py; not the chapter's values.",
        "They are effective values that hold together, not measurements of the crust.",
        f"{len(records):,} records of the {events} events with {REGIONS[name].events}.",
        *["The prior is the same fit to the rest of Italy."] * (prior is not None),
        scores,
    ]
    return parameters_text(stochastic(records, prior)[1], comments)


def print_bias() -> None:
    italy, imts = italian_records(), ["PGA", "SA(1.0)"]
    print_header("Preset", "Events", "Records", *imts)
    for preset, events in MAP_REGIONS.items():
        records = italy.query(f"{events} and vs30 >= 600 and mw >= 4 and 10 <= rjb <= 200")
        table = itagmpe.rank(records, [f"WeakMotionRVT(preset={preset})"], imts)
        counts = records["event_no"].nunique(), f"{len(records):,}"
        print_row(preset, *counts, *(f"{bias:+.2f}" for bias in table["bias"]))


def main(names: list[str], write: bool, magnitude: str) -> None:
    italy = italian_records()
    if magnitude != "mw":
        # The same records in the same order, with the magnitude to which ITA18 was fitted.
        other = pd.read_csv(FLATFILE.with_name("ita18_italy_stations.csv"))
        assert np.allclose(other[["mw", "rjb"]], italy[["mw", "rjb"]])
        italy["mw"] = other[magnitude]
    print_header("Region", "Records", "Alone", "With a prior", "ITA10", "`ita10` refit", "ITA18")
    for name in names:
        inside = italy.eval(REGIONS[name].events)
        records = italy[inside]
        # No event of the region enters its prior, so none that is held out does.
        prior = stochastic(italy[~inside], None) if REGIONS[name].has_few_records else None
        alone = held_out(records, stochastic)
        ours = held_out(records, stochastic, prior) if prior else alone
        refits = held_out(records, regression, HELD_IN_ITA10 if prior else None)
        ita10, ita18 = (llh(itagmpe.rank(records, [x], SCORED)) for x in PUBLISHED.values())
        cells = summary(alone), summary(ours) if prior else "", f"{ita10:.3f}"
        print_row(
            name,
            f"{len(records):,}",
            *cells,
            summary(refits),
            f"{ita18:.3f}",
        )
        path = Path(REGIONS_FOLDER, f"{name}.toml")
        if write and np.mean(ours) < ita10:
            scores = f"LLH on events held out: {summary(ours)}, against ITA10's {ita10:.3f}."
            path.write_text(preset_text(name, records, prior, scores), encoding="utf-8")
        elif write:
            path.unlink(missing_ok=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--region", action="append", choices=REGIONS, help="default: all")
    parser.add_argument("--bias", action="store_true")
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--magnitude", choices=("mw", "mw_ita18"), default="mw", help="the column")
    options = parser.parse_args()
    if options.write and options.magnitude != "mw":
        parser.error("the presets are fitted on mw")
    warnings.simplefilter("ignore")
    if options.bias:
        print_bias()
    else:
        main(options.region or list(REGIONS), options.write, options.magnitude)
