"""How alike models are: the distances between their medians, and a map of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.comparison.curves import is_mean
from itagmpe.tabular.notes import Notes, listed


@dataclass(frozen=True)
class Likeness:
    labels: Sequence[str]
    measures: Sequence[str]
    # The root mean square difference of ln median, for each pair.
    distances: Array
    # As (models, 2), in the same unit, and the share of the squared distances that they keep.
    places: Array
    share: float

    def matrix(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.distances, index=self.labels, columns=self.labels)
        return frame.rename_axis("model").reset_index()

    def map(self) -> pd.DataFrame:
        return pd.DataFrame({"model": self.labels, "x": self.places[:, 0], "y": self.places[:, 1]})


def likeness_of(curves: pd.DataFrame, notes: Notes) -> Likeness | None:
    """On the points of the plot against distance that all the models have; None without two."""
    models = curves[~curves["model"].map(is_mean) & (curves["unit"] != "degrees")]
    if models.empty:
        return None
    every = list(models["model"].unique())
    points = models[(models["plot"] == "distance") & (models["median"] > 0)]
    medians = points.pivot(index=["imt", "mag", "distance"], columns="model", values="median")
    medians = medians[[label for label in every if label in medians]]
    while medians.shape[1] > 1 and medians.dropna().empty:
        medians = medians.drop(columns=medians.count().idxmin())
    if 1 < len(every) > medians.shape[1]:
        others = listed([label for label in every if label not in medians])
        notes.add(f"The likeness of the models leaves out {others}, for want of a shared measure.")
    if medians.shape[1] < 2:
        return None
    shared = medians.dropna()
    vectors = np.log(shared.to_numpy().T) / np.sqrt(len(shared))
    distances = np.array([np.linalg.norm(vectors - each, axis=1) for each in vectors])
    measures = [imt for imt in points["imt"].unique() if imt in shared.index.unique("imt")]
    return Likeness(list(shared), measures, distances, *_best_plane(vectors))


def _best_plane(vectors: Array) -> tuple[Array, float]:
    """The first two principal components, which is classical multidimensional scaling."""
    directions, lengths, _ = np.linalg.svd(vectors - vectors.mean(axis=0), full_matrices=False)
    places = np.zeros((len(vectors), 2))
    places[:, : len(lengths)] = (directions * lengths)[:, :2]
    # The signs are free: the stronger motions go to the right, and the first model up.
    rightward = places[:, 0] @ vectors.mean(axis=1)
    places *= np.where([rightward < 0, places[0, 1] < 0], -1, 1)
    total = np.sum(lengths**2)
    return places.round(12) + 0.0, float(np.sum(lengths[:2] ** 2) / total) if total else 1.0
