"""Describes models in words. As plain rows first, which need no pandas."""

from typing import TYPE_CHECKING, Any

from itagmpe.models import MODELS
from itagmpe.models.description import Description
from itagmpe.models.naming import specification_of
from itagmpe.models.uses import MODEL_USES, PRESET_USES
from itagmpe.selection.candidates import load_candidates
from itagmpe.selection.trees import models_and_trees
from itagmpe.tabular.notes import Notes

if TYPE_CHECKING:
    import pandas as pd


def describe_models(
    models: Any = None, *, logic_tree: Any = None, trt: str | None = None
) -> "pd.DataFrame":
    """Describes models in words, a row each.

    Parameters
    ----------
    models : str, path, DataFrame or list
        Ours or hazardlib's, named as for `predict`. By default, all of ours.
    logic_tree : path or list of paths
        Ground-motion logic trees, whose branches are described too.
    trt : str
        The trees' tectonic region; by default, Active Shallow Crust.

    Returns
    -------
    DataFrame
        Text in the columns model, title, measures, periods, inputs, ranges, component, sigma,
        site_classes, options, citation, caveats, use and presets. Its `attrs` are empty.
    """
    import pandas as pd

    return pd.DataFrame(description_rows(models, logic_tree, trt))


def description_rows(models: Any, logic_tree: Any, trt: str | None) -> list[dict[str, str]]:
    named, trees = models_and_trees(models, logic_tree)
    rows, others = [], []
    # Some of ours cannot be built without options, yet can be described.
    for each in map(specification_of, named if named or trees else MODELS):
        if each.name in MODELS and not each.options:
            rows.append(_in_words(each.name, MODELS[each.name].description))
        else:
            others.append(each)
    if others or trees:
        for candidate in load_candidates(others, trees, trt, Notes()):
            rows.append(_in_words(candidate.label, candidate.relation.description))
    return rows


def _in_words(label: str, described: Description) -> dict[str, str]:
    periods, peaks = described.periods, described.peak_component
    presets = PRESET_USES.get(described.name, {})
    ranges = (
        f"{described.magnitude_scale} {low:g} to {high:g}"
        if name == "mag"
        else f"{name} {low:g} to {high:g} km"
        for name, (low, high) in described.ranges.items()
    )
    return {
        "model": label,
        "title": described.title,
        "measures": ", ".join(described.measures),
        "periods": f"{periods[0]:.3g} to {periods[-1]:.3g} s" if periods else "",
        "inputs": ", ".join(described.inputs),
        "ranges": ", ".join(ranges) or "not stated",
        "component": described.component + (f"; for peak values, {peaks}" if peaks else ""),
        "sigma": "total, between- and within-event" if described.splits_sigma else "total",
        "site_classes": "\n".join(f"{key}: {text}" for key, text in described.site_classes.items()),
        "options": ", ".join(described.options),
        "citation": described.citation,
        "caveats": "\n".join(described.caveats),
        "use": MODEL_USES.get(described.name, ""),
        "presets": "\n".join(f"{name}: {text}" for name, text in presets.items()),
    }
