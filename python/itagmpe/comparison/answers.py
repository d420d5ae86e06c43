"""What a comparison or a ranking comes to, in a sentence or two."""

import math

import pandas as pd

from itagmpe.comparison.curves import Trellis, is_mean
from itagmpe.tabular.notes import listed


def comparison_answer(trellis: Trellis, curves: pd.DataFrame) -> str:
    """For the first measure, at the largest of the magnitudes and the least of the distances."""
    points = curves[curves["plot"] == "magnitude"]
    if points.empty:
        return ""
    points = points[points["imt"] == points["imt"].iloc[0]]
    points = points[points["distance"] == points["distance"].min()]
    offsets = (points["mag"] - max(trellis.magnitudes)).abs()
    points = points[points["mag"] == points["mag"][offsets.idxmin()]]
    are_means = points["model"].map(is_mean)
    rows = list(points[~are_means].sort_values("median").itertuples())
    low, high = rows[0], rows[-1]
    text = f"At magnitude {low.mag:g} and {low.distance:g} km, the median {low.imt} "
    if len(rows) == 1:
        text += f"of {low.model} is {low.median:.3g} {low.unit}."
    else:
        text += f"runs from {low.median:.3g} {low.unit} ({low.model}) to {high.median:.3g} "
        text += f"{high.unit} ({high.model})"
        text += "." if low.unit == "degrees" else f", a factor of {high.median / low.median:.2f}."
    means = [f"{x.model}: {x.median:.3g} {x.unit}." for x in points[are_means].itertuples()]
    return " ".join([text, *means])


def ranking_answer(table: pd.DataFrame) -> str:
    (best, weight), *others = table.attrs["weights"].items()
    rows = table[table["model"] == best]
    measures = listed(rows["imt"]) if len(rows) <= 3 else f"{len(rows)} measures"
    records = f"{rows['n_records'].max():,} records of {measures}"
    low, high = (f"{math.exp(bias):.2f}" for bias in (rows["bias"].min(), rows["bias"].max()))
    ratio = low if low == high else f"{low} to {high}"
    if not others:
        return (
            f"{best} has a mean LLH of {rows['llh'].mean():.2f} on {records}. On average they are "
            f"{ratio} times its median."
        )
    second, its_weight = others[0]
    return (
        f"{best} fits the {records} best, with a weight of {weight:.2f}; {second} follows with "
        f"{its_weight:.2f}. On average the records are {ratio} times the first's median."
    )
