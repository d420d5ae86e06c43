"""Models' predictions for a table of scenarios, as plain columns, which need no pandas."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.flatfiles.scenarios import LIMITS, Scenarios, check_settings, decoded, first_impossible
from itagmpe.measures import Measure
from itagmpe.prediction import each_with_periods, ranges_exceeded
from itagmpe.selection.candidates import Candidate, flag_mixtures, inputs_read_by
from itagmpe.tabular.notes import Notes, Weight

MOST_IN_GRID = 100_000
_LARGEST_LN = 700


def grid_of(
    settings: Mapping[str, Any], candidates: Sequence[Candidate], notes: Notes
) -> Scenarios:
    """Every combination of the settings that have several values. The last varies fastest."""
    axes = {name: list(values) for name, values in settings.items() if np.ndim(values)}
    fixed = {name: value for name, value in settings.items() if name not in axes}
    count = math.prod(map(len, axes.values()))
    if not 0 < count <= MOST_IN_GRID:
        raise ValueError(f"the grid has {count:,} scenarios; it can have 1 to {MOST_IN_GRID:,}")
    needed = inputs_read_by(candidates)
    check_settings(fixed, needed)
    for name, values in axes.items():
        for value in values:
            check_settings({name: value}, needed)
    try:
        numbers = [np.array(values, float) for values in axes.values()]
    except (TypeError, ValueError):
        raise ValueError("only numbers can have several values; use a table for words") from None
    columns = dict(
        zip(axes, (x.ravel() for x in np.meshgrid(*numbers, indexing="ij")), strict=True)
    )
    scenarios = Scenarios(count, columns.get, fixed, notes)
    # An axis is shown even if no model reads it.
    scenarios.used.update({x: scenarios.given(x) for x in axes if len(axes[x]) > 1})
    return scenarios


def prediction_columns(
    scenarios: Scenarios, candidates: Sequence[Candidate], measures: Sequence[Measure]
) -> dict[str, Array]:
    """A row per scenario, model and measure. A table's own columns come last."""
    labels: dict[str, Array] = {}
    if isinstance(scenarios, Inputs):
        ids = {name: scenarios.identifiers(name) for name in ("event_id", "station_id")}
        labels = {"row": scenarios.sheet.rows} | {
            name: x for name, x in ids.items() if x is not None
        }
    asked = {
        each: list(dict.fromkeys(each_with_periods(measures, each.label, each.relation.periods)))
        for each in candidates
    }
    pairs = [(each.label, measure) for each in candidates for measure in asked[each]]
    flag_mixtures(candidates, measures, scenarios.notes)
    results = [predicted_by(each, asked[each], measures, scenarios) for each in candidates]
    # Each as (scenarios, pairs).
    mean, sigma, tau, phi = np.concatenate(results, axis=1).transpose(0, 2, 1)
    rows, places = np.nonzero(np.isfinite(mean))
    median = medians_of(mean.T, [measure for _, measure in pairs]).T

    table = {name: decoded(np.asarray(x))[rows] for name, x in (labels | scenarios.used).items()}
    table |= {
        "model": np.array([label for label, _ in pairs])[places],
        "imt": np.array([str(measure) for _, measure in pairs])[places],
        "median": median[rows, places],
        "unit": np.array([measure.unit for _, measure in pairs])[places],
        **{"sigma": sigma[rows, places], "tau": tau[rows, places], "phi": phi[rows, places]},
    }
    own = scenarios.original_columns() if isinstance(scenarios, Inputs) else {}
    for header, values in own.items():
        name = header
        # Spreadsheets and databases do not tell letter cases apart.
        while name.lower() in map(str.lower, table) or (name != header and name in own):
            name += "_table"
        table[name] = values[rows]
    return table


def medians_of(means: Array, measures: Sequence[Measure]) -> Array:
    """From what `Candidate.predict` gives, with the measures along the first axis."""
    is_logarithm = np.array([not measure.is_intensity for measure in measures])
    if (means[is_logarithm] > _LARGEST_LN).any():
        raise ValueError("a median overflows, far outside the model's range; are distances in km?")
    medians = np.array(means)
    medians[is_logarithm] = np.exp(means[is_logarithm])
    return medians


def scenarios_of(inputs: Mapping[str, Array], candidate: Candidate, notes: Notes) -> Scenarios:
    """From arrays of one length, by input name."""
    check_settings(dict.fromkeys(set(inputs) - {*LIMITS, "ec8"}, 0), candidate.relation.inputs)
    columns = {}
    for name, values in inputs.items():
        if name in ("ec8", "geology", *candidate.relation.text_inputs):
            columns[name] = np.char.encode(values.astype(str))
            continue
        try:
            columns[name] = values.astype(float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{candidate.label}: {name} must be numbers ({error})") from None
        if impossible := first_impossible(name, columns[name]):
            raise ValueError(f"{candidate.label}: {impossible[1]}")
    return Scenarios(max(map(len, columns.values()), default=1), columns.get, None, notes)


def predicted_by(
    candidate: Candidate,
    measures: Sequence[Measure],
    named: Sequence[Measure],
    scenarios: Scenarios,
) -> Array:
    """A site may lack some of the periods that were not `named` one by one: those are NaN."""

    def place(rows: Array) -> str:
        if not isinstance(scenarios, Inputs):
            return ""
        return f"{scenarios.sheet.name}, row {scenarios.sheet.rows[rows.argmax()]}: "

    inputs, missing = scenarios.inputs_of(candidate)
    for name, rows in missing.items():
        hint = scenarios.hint(name) if isinstance(scenarios, Inputs) else ""
        raise ValueError(f"{place(rows)}{candidate.label} needs {name}{hint and '. '}{hint}")
    out = candidate.predict(measures, inputs)
    lacking = ~np.isfinite(out[0])
    refused = lacking[[each in named for each in measures]].any(axis=0) | lacking.all(axis=0)
    if refused.any():
        first = {name: values[refused][:1] for name, values in inputs.items()}
        try:
            candidate.predict(measures, first, strict=True)
        except ValueError as error:
            raise ValueError(f"{place(refused)}{error}") from None
        raise ValueError(f"{place(refused)}{candidate.label} gives no finite value")
    if lacking.any():
        note = "{model} {has|have} fewer periods on some sites; the others are left out."
        scenarios.notes.add_about(candidate.label, note, "left out", Weight.CHANGES)
    if beyond := ranges_exceeded(candidate.relation.ranges, inputs):
        note = f"{{model}} {{is|are}} used outside {{its|their}} calibrated range: {beyond}."
        scenarios.notes.add_about(candidate.label, note, "range", Weight.CHANGES)
    return out
