"""Scores station terms on earthquakes that their fit has not seen. About 30 s.

Each score is the mean LLH over PGA, SA(0.3) and SA(1.0), which `rank` gives.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import itagmpe
from itagmpe.statistics.scores import llh
from station_preset import FLATFILE
from timing import print_header, print_row

IMTS = ["PGA", "SA(0.3)", "SA(1.0)"]
LATER = FLATFILE.with_name("esm_italy_2018_2026.csv")


def models_from(records: pd.DataFrame) -> list[Any]:
    def terms(base: str, least: int) -> pd.DataFrame:
        return itagmpe.fit(records, "stations", IMTS, base=base, min_records=least)

    return ["ita10", terms("ita10", 1), terms("ita10", 3), "ita18", terms("ita18", 1)]


def scores(records: pd.DataFrame, models: list[Any]) -> list[float]:
    return [itagmpe.rank(records, model, IMTS)["llh"].mean() for model in models]


def unscreened(records: pd.DataFrame, model: Any) -> float:
    """With the motions too that `rank` leaves out as impossible."""
    table = itagmpe.predict_table(records, model, IMTS)
    by_measure = []
    for imt, rows in table.groupby("imt"):
        observed = np.log(records[imt].to_numpy())
        parts = (observed, np.log(rows["median"].to_numpy()), rows["sigma"].to_numpy())
        by_measure.append(llh(*(values[np.isfinite(observed)] for values in parts)))
    return float(np.mean(by_measure))


def show(name: str, count: int, values: Any) -> None:
    print_row(name, f"{count:,}", *(f"{value:.3f}" for value in values))


def main() -> None:
    italy = pd.read_csv(FLATFILE)
    italy["mw"] = italy.pop("mw_ita18")
    columns = ("ITA10", "With terms", "Terms of 3 records or more", "ITA18", "With terms")
    print_header("Held out", "Records", *columns)
    year = italy["year"]
    for name, is_held, is_known in (
        ("2009", year == 2009, year != 2009),
        ("2012 and 2013", year.between(2012, 2013), ~year.between(2012, 2013)),
        ("2016, fitted to earlier years", year == 2016, year < 2016),
    ):
        show(name, is_held.sum(), scores(italy[is_held], models_from(italy[is_known])))

    events = np.random.default_rng(0).permutation(italy["event_no"].unique())
    folds = [italy["event_no"].isin(fold) for fold in np.array_split(events, 5)]
    by_fold = [scores(italy[fold], models_from(italy[~fold])) for fold in folds]
    weights = [fold.sum() for fold in folds]
    show("Random fifths of the earthquakes", len(italy), np.average(by_fold, 0, weights))

    later = pd.read_csv(LATER).dropna(subset="ita18_station_id")
    screened, models = later[later["scored"] == 1], models_from(italy)
    has_three = screened["ita18_station_id"].map(italy["station_id"].value_counts()) >= 3
    in_sicily = (screened["hypo_lat"] < 38.9) & screened["hypo_lon"].between(12, 15.7)
    for name, records in {
        "2018 to 2026, screened": screened,
        "at stations with 3 records or more": screened[has_three],
        "at the other stations": screened[~has_three],
        "within 30 km": screened[screened["repi"] <= 30],
        "earthquakes in Sicily": screened[in_sicily],
    }.items():
        show(name, len(records), scores(records, models))
    show("2018 to 2026, not screened", len(later), [unscreened(later, x) for x in models])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
