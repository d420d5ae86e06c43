"""The curves and recordings of trellis plots, as tables."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.comparison.predictions import medians_of
from itagmpe.comparison.scoring import check_recorded
from itagmpe.flatfiles.components import RULE, ln_ratio
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.flatfiles.scenarios import DEPTH, LIMITS, Scenarios, check_settings, first_impossible
from itagmpe.measures import Measure, spectral
from itagmpe.models.description import DISTANCES
from itagmpe.selection.candidates import Candidate, inputs_read_by, trees_of
from itagmpe.tabular.notes import Notes, Weight

T = TypeVar("T")

MOST_MEASURES = 4
# Our choice of panels for a bare SA, in s. The plot against period has the whole spectrum.
PANEL_PERIODS = (0.2, 0.5, 1.0)
MEAN = "Weighted mean"
PANEL_DISTANCES = (10, 30, 100)
_DEFAULTS = {"vs30": 800.0, "rake": -90.0, "hypo_depth": DEPTH}
# Our choice of the recordings that belong in a panel.
MAGNITUDE_WINDOW = 0.25
DISTANCE_FACTOR = 1.3


@dataclass(frozen=True)
class Trellis:
    measures: Sequence[Measure]
    magnitudes: Sequence[float]
    distances: Sequence[float]
    settings: Mapping[str, Any]
    # Every curve goes to the first model's component, where the rule has a factor.
    converts: bool = False

    @staticmethod
    def checked(
        candidates: Sequence[Candidate],
        measures: Sequence[Measure],
        magnitudes: Any,
        distances: Any = PANEL_DISTANCES,
        settings: Mapping[str, Any] | None = None,
        converts: bool = False,
    ) -> "Trellis":
        check_settings(settings, inputs_read_by(candidates))
        for name in {"mag", *DISTANCES} & set(settings or ()):
            raise ValueError(f"{name} cannot be set in a trellis; use --mags and --distances")
        axes = []
        for name, given in (("mag", magnitudes), ("repi", distances)):
            values = np.unique(np.asarray(given, dtype=float))
            if not 0 < len(values) <= 8 or np.isnan(values).any():
                raise ValueError("a trellis takes from 1 to 8 magnitudes, and as many distances")
            if impossible := first_impossible(name, values):
                raise ValueError(impossible[1])
            axes.append(values.tolist())
        return Trellis(measures, axes[0], axes[1], {**_DEFAULTS, **(settings or {})}, converts)

    def converted(self, candidates: Sequence[Candidate]) -> list[Measure]:
        """The measures in which the conversion leaves all the models one component."""
        return [
            measure
            for measure in self.measures
            if self.converts
            and all(_ln_ratio(candidates[0], each, measure) is not None for each in candidates)
        ]

    def geometry(self) -> str:
        values = ", ".join(
            f"{name} {str(value).removesuffix('.0')} {LIMITS.get(name, (0, 0, ''))[2]}".strip()
            for name, value in self.settings.items()
        )
        return (
            "The source is a point: repi = rjb = distance, and rhypo = rrup = "
            f"√(distance² + hypo_depth²). Inputs: {values}."
        )


def curves(trellis: Trellis, candidates: Sequence[Candidate], notes: Notes) -> pd.DataFrame:
    magnitudes, distances = trellis.magnitudes, trellis.distances
    for measure in trellis.measures:
        refusals = [candidate.refusal(measure) for candidate in candidates]
        if all(refusals):
            raise ValueError(refusals[0])
        for reason in filter(None, refusals):
            notes.add(f"{reason}.", "measure", Weight.CHANGES)
    low, high = min(4, *magnitudes), max(7.5, *magnitudes)
    periods = {period for each in candidates for period in each.relation.description.periods}
    spectrum = [spectral(x) for x in _periods(periods)]
    grids = {
        "distance": (trellis.measures, magnitudes, np.geomspace(1, max(300, *distances), 75)),
        "magnitude": (trellis.measures, np.linspace(low, high, 71).round(3), distances),
        "period": (spectrum, magnitudes, distances),
    }
    frames = [
        frame.assign(plot=plot)[["plot", *frame.columns]]
        for plot, grid in grids.items()
        for frame in _grid(trellis, candidates, *grid, notes)
    ]
    if not frames:
        raise ValueError(f"no model covers these inputs. {' '.join(notes)}")
    return pd.concat(frames, ignore_index=True)


def _periods(tabulated: set[float]) -> list[float]:
    """Every model's own periods, where its spectrum bends, and a regular grid for the gaps."""
    if not tabulated:
        return []
    regular = (float(f"{x:.3g}") for x in np.geomspace(0.01, 10, 46))
    inside = {x for x in regular if min(tabulated) < x < max(tabulated)}
    return sorted(tabulated | inside)


def is_mean(label: str) -> bool:
    """Whether a curve is a tree's mean. No model's name has a space."""
    return label.startswith(MEAN)


def _ln_ratio(first: Candidate, candidate: Candidate, measure: Measure) -> float | None:
    wanted, found = first.component(measure), candidate.component(measure)
    return 0.0 if wanted == found else ln_ratio(wanted, found, measure)


def _conversion(first: Candidate, candidate: Candidate, measure: Measure, notes: Notes) -> float:
    if ratio := _ln_ratio(first, candidate, measure):
        notes.add_about(
            candidate.label,
            f"The PGA and SA of {{model}} are converted to the {first.component(measure)} "
            f"component of {first.label}, by the rule of {RULE}.",
            "component",
            Weight.CHANGES,
        )
    return ratio or 0.0


def _grid(
    trellis: Trellis,
    candidates: Sequence[Candidate],
    measures: Sequence[Measure],
    magnitudes: Any,
    distances: Any,
    notes: Notes,
) -> list[pd.DataFrame]:
    if not measures:
        return []
    magnitude, distance = (x.ravel() for x in np.meshgrid(magnitudes, distances, indexing="ij"))
    slant = np.hypot(distance, float(trellis.settings["hypo_depth"]))
    given = {"mag": magnitude, "repi": distance, "rjb": distance, "rhypo": slant, "rrup": slant}
    scenarios = Scenarios(len(magnitude), given.get, trellis.settings, notes)

    def frame(label: str, mean: Array, sigma: Array, outside: Array) -> pd.DataFrame:
        def per_measure(values: Sequence[object]) -> Array:
            return np.repeat(np.array(values), len(magnitude))

        columns = {
            "model": label,
            "imt": per_measure([str(measure) for measure in measures]),
            "period": per_measure([measure.period or np.nan for measure in measures]),
            "mag": np.tile(magnitude, len(measures)),
            "distance": np.tile(distance, len(measures)),
            "median": medians_of(mean, measures).ravel(),
            "unit": per_measure([measure.unit for measure in measures]),
            "sigma": sigma.ravel(),
            "in_range": np.tile(~outside, len(measures)),
        }
        return pd.DataFrame(columns).dropna(subset="median")

    frames, means, outsides = [], {}, {}
    for candidate in candidates:
        inputs, missing = scenarios.inputs_of(candidate)
        for name in missing:
            raise ValueError(f"{candidate.label} needs {name}; give it with --set {name}=VALUE")
        covered = [i for i, measure in enumerate(measures) if not candidate.refusal(measure)]
        out = np.full((2, len(measures), len(magnitude)), np.nan)
        if covered:
            out[:, covered] = candidate.predict([measures[i] for i in covered], inputs)[:2]
        for i in covered if trellis.converts else ():
            out[0, i] += _conversion(candidates[0], candidate, measures[i], notes)
        if np.isnan(out[0, covered]).any():
            notes.add_about(
                candidate.label,
                "{model} {is|are} not drawn for a site class, mechanism, magnitude or distance "
                "that {it|they} lack{s|}.",
                "not drawn",
                Weight.CHANGES,
            )
        means[candidate], outsides[candidate] = out[0], candidate.outside(inputs)
        frames.append(frame(candidate.label, out[0], out[1], outsides[candidate]))
    trees = trees_of(candidates)
    for tree in trees:
        branches = [each for each in candidates if tree in each.trees]
        mean = _weighted_mean(tree, {each: means[each] for each in branches}, measures)
        outside = np.any([outsides[each] for each in branches], axis=0)
        label = MEAN if len(trees) == 1 else f"{MEAN} of {tree}"
        frames.append(frame(label, mean, np.full_like(mean, np.nan), outside))
    return [each for each in frames if len(each)]


def _weighted_mean(
    tree: str, means: Mapping[Candidate, Array], measures: Sequence[Measure]
) -> Array:
    """NaN where a branch that counts has no value, or the weights do not add up to 1."""
    weights = np.array([[each.weight_in(tree, x) for x in measures] for each in means])[..., None]
    terms = np.where(weights > 0, weights * np.array(list(means.values())), 0)
    return np.where(np.isclose(weights.sum(axis=0), 1), terms.sum(axis=0), np.nan)


def recordings(
    flatfile: Flatfile, trellis: Trellis, candidates: Sequence[Candidate]
) -> pd.DataFrame:
    """In the first model's component: the trellis's measures, then the file's own spectrum."""
    periods = sorted({motion.measure.period for motion in flatfile.keys} - {0.0})
    frames = []
    for measure in dict.fromkeys([*trellis.measures, *map(spectral, periods)]):
        try:
            check_recorded(measure)
            component = flatfile.component_for(measure, candidates[0].component(measure))
        except ValueError as error:
            if measure in trellis.measures:
                flatfile.notes.add(
                    f"No recordings of {measure} are drawn: {error}.", "not drawn", Weight.CHANGES
                )
            continue
        columns = {
            "row": flatfile.sheet.rows,
            "imt": str(measure),
            "period": measure.period or np.nan,
        }
        columns |= {"mag": flatfile["mag"], "distance": flatfile["rjb"], "component": component}
        motion = np.exp(flatfile.ln_motion(measure, component))
        if measure in trellis.measures:
            flatfile.note_unusable(measure, [component])
        frame = pd.DataFrame(columns | {"motion": motion, "unit": measure.unit})
        frame = frame.dropna(subset=["mag", "distance", "motion"])
        if measure not in trellis.measures:
            places = itertools.product(trellis.magnitudes, trellis.distances)
            masks = [in_panel(frame, {"mag": m, "distance": r}) for m, r in places]
            frame = frame[np.any(masks, axis=0)]
        frames.append(frame)
    if not frames:
        raise ValueError(f"{flatfile.sheet.name} has no recordings of these measures")
    points = pd.concat(frames, ignore_index=True)
    flatfile.notes.add(
        f"Recordings ({', '.join(points['component'].unique())}) "
        f"are drawn at rjb, on all sites, within {MAGNITUDE_WINDOW} of a panel's magnitude and a "
        f"factor of {DISTANCE_FACTOR} of its distance."
    )
    return points


def in_panel(points: pd.DataFrame, panel: Mapping[str, Any]) -> Array:
    """The recordings that belong in a panel, which fixes two of imt, mag and distance."""
    inside = np.ones(len(points), bool)
    if "imt" in panel:
        inside &= (points["imt"] == panel["imt"]).to_numpy()
    if "mag" in panel:
        inside &= np.abs(points["mag"].to_numpy() - panel["mag"]) <= MAGNITUDE_WINDOW + 1e-9
    if "distance" in panel:
        low, high = panel["distance"] / DISTANCE_FACTOR, panel["distance"] * DISTANCE_FACTOR
        inside &= points["distance"].between(low, max(high, 1)).to_numpy()
    return inside


def a_few(items: Sequence[T]) -> list[T]:
    """As many as a figure holds, spread from the first to the last."""
    return [
        items[i]
        for i in np.unique(np.linspace(0, len(items) - 1, MOST_MEASURES).round().astype(int))
    ]
