"""The residuals of every record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.comparison.scoring import Score
from itagmpe.flatfiles.inputs import Inputs

LABELS = ("model", "imt", "row", "event_id", "station_id")
VALUES = ("total", "normalised", "between_event", "within_event", "between_station")


def values_of(score: Score) -> list[Array]:
    split = score.split
    parts = [split.between_event, split.within_event, split.between_station]
    return [split.total, score.normalised, *parts]


def identities_of(records: Inputs) -> list[Array]:
    ids = (records.identifiers(name) for name in LABELS[3:])
    nameless = np.full(records.count, "", dtype=object)
    return [records.sheet.rows, *(nameless if each is None else each for each in ids)]


def residuals_frame(results: Sequence[Score], records: Inputs) -> pd.DataFrame:
    identities = identities_of(records)

    def part(score: Score) -> pd.DataFrame:
        labels = [score.candidate.label, str(score.measure), *(x[score.rows] for x in identities)]
        return pd.DataFrame(dict(zip(LABELS + VALUES, labels + values_of(score), strict=True)))

    return pd.concat(map(part, results), ignore_index=True)
