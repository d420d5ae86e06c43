"""What a user should know before trusting a hazard result."""

from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.psha.interpolation import Crossing
from itagmpe.psha.results import Hazard, Model
from itagmpe.tabular.notes import Notes, Weight, counted, listed

# Our choice of the share from outside a model's range that casts doubt on its result.
_DOUBTFUL_SHARE = 0.2
# Our choice: between levels farther apart, interpolation may be out by some per cent.
_WIDEST_STEP = 2.2


def no_models(tree_failure: str) -> str:
    if tree_failure:
        return f"Only the mean is given: the engine cannot rebuild the models ({tree_failure})."
    return (
        "Only the mean is given. The file holds neither the engine's rates nor each realization's "
        "curves (individual_rlzs = true), its sites have trees of their own, or it is too large."
    )


def note_unbracketed(hazard: Hazard, crossed: Crossing, notes: Notes) -> None:
    is_quiet = np.array(~hazard.curves[:, -1].any(axis=(1, 2)))
    if is_quiet.any():
        notes.add(
            f"No source is within reach of {counted(int(is_quiet.sum()), 'site')}, whose motions "
            f"are left blank: {hazard.sites.names(is_quiet)}.",
            "no sources",
            Weight.CHANGES,
        )
    causes = (
        (crossed.is_above, "the highest level is exceeded more often than that, so the motion is "
         "left blank, and not extrapolated", "Add higher levels to the job"),
        (crossed.is_below, "even the lowest level is not exceeded that often, so the motion is "
         "left blank, and not extrapolated", "It is below that level, and may be 0"),
        (crossed.is_rough, "the next level is never exceeded, so the true motion may be as high "
         "as that level", "Add closer levels to the job"),
    )  # fmt: skip
    for cases, what, remedy in causes:
        if (cases := cases & ~is_quiet[:, None, None, None]).any():
            text = f"{_where(hazard, cases)}: {what}. {remedy}."
            notes.add(text, "levels", Weight.CHANGES)
    is_unweighted = np.array(np.isnan(hazard.curves[..., 0]).all(axis=0))
    for label, lacks in zip(hazard.labels, is_unweighted, strict=True):
        if lacks.any():
            imts = listed(np.array(hazard.imts)[lacks], most=3)
            notes.add(f"{label} has no weight, or was never sampled, for {imts}: it is left blank.")
    steps = hazard.levels[:, 1:] / hazard.levels[:, :-1]
    widths = steps[np.arange(len(steps))[:, None], crossed.level][np.isfinite(crossed.fraction)]
    if (widths > _WIDEST_STEP).any():
        notes.add(
            f"The job's levels are up to {np.nanmax(widths):.2g} times apart, so the motions, "
            "which are interpolated between them, may be several per cent too low.",
            "levels",
            Weight.CHANGES,
        )


def _where(hazard: Hazard, cases: Array) -> str:
    sites, models, imts, periods = (
        cases.any(axis=tuple({0, 1, 2, 3} - {axis})) for axis in range(4)
    )
    years = listed(f"{x:,g}" for x in np.array(hazard.return_periods)[periods])
    text = f"For {years} years, in {listed(np.array(hazard.imts)[imts], 3)} of "
    text += listed(np.array(hazard.labels)[models], 3)
    return text + (f", at {hazard.sites.names(sites)}" if len(hazard.sites) > 1 else "")


def note_job(job: Any, hazard: Hazard, notes: Notes) -> None:
    if job.number_of_logic_tree_samples and hazard.models:
        notes.add(
            f"The job samples {job.number_of_logic_tree_samples} paths of its trees, so the "
            "models' curves also differ by the other choices that were drawn with each.",
            weight=Weight.CHANGES,
        )
    elif any(model.region for model in hazard.models):
        notes.add("A model's curve has it in its own region, and the mean of the other choices.")
    if "amplification" in job.inputs:
        notes.add(
            "The job amplifies its curves, so the sites' Vs30 may be that of the rock below them.",
            weight=Weight.CHANGES,
        )


def note_outside(hazard: Hazard, notes: Notes) -> None:
    assert hazard.outside is not None
    for k, model in enumerate(hazard.models):
        shares = hazard.outside[:, k, :, :, 0]
        if not (shares > _DOUBTFUL_SHARE).any():
            continue
        site, m, p = np.unravel_index(np.nanargmax(shares), shares.shape)
        parts = hazard.outside[site, k, m, p, 1:]
        cause = ("smaller earthquakes", "larger earthquakes", "other distances")[parts.argmax()]
        place = f" at {hazard.sites.name(int(site))}" if len(hazard.sites) > 1 else ""
        notes.add(
            f"Up to {shares[site, m, p]:.0%} of the hazard of {model.label} comes from outside its "
            f"range of {range_text(model)}, most of it from {cause} "
            f"({hazard.return_periods[p]:,g}-year {hazard.imts[m]}{place}).",
            "outside",
            Weight.CHANGES,
        )


def range_text(model: Model) -> str:
    return listed(
        f"M {low:.3g} to {high:.3g}" if name == "mag" else f"{name} {low:g} to {high:g} km"
        for name, (low, high) in model.ranges.items()
    )
