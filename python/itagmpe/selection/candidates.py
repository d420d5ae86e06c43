"""Our models and hazardlib's behind one face."""

import importlib.util
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, cast

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models import MODELS, build
from itagmpe.models.description import Description, cautions_of, component_of
from itagmpe.models.model import Columns
from itagmpe.models.specification import Specification, as_list, parse_specification
from itagmpe.selection.logic_tree import Branch, read_logic_tree
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.spelling import suggestion
from itagmpe.tabular.text_files import FilePath


class Relation(Protocol):
    description: Description
    # As a logic tree should hold it: with no path that depends on the working folder.
    portable: Specification
    inputs: Sequence[str]
    # Those of them that are words: arrays of bytes, empty where missing.
    text_inputs: Collection[str]
    ranges: Mapping[str, tuple[float, float]]
    # Those of its table. A stochastic model, which has any period, gives those of its sigmas.
    periods: Sequence[float]
    warning: str | None
    has_unknown_mechanism: bool
    converts_magnitude: bool

    def check(self, measure: Measure) -> None: ...

    def component(self, measure: Measure) -> str: ...

    def cautions(self, measure: Measure) -> list[str]: ...

    def evaluate(
        self, measures: Sequence[Measure], inputs: Mapping[str, Array], strict: bool
    ) -> Array:
        """ln median, sigma, tau and phi, as (4, measures, rows).

        Unless `strict`, a row whose site class or mechanism the model lacks is NaN.
        """


class OwnRelation:
    has_unknown_mechanism = True

    def __init__(self, specification: Specification) -> None:
        options = dict(specification.options)
        mixture = {key: options.pop(key) for key in ["mixture_model"] if key in options}
        self.model = model = build(specification.name, options)
        self.description = model.description
        self.portable = Specification(model.name, model.without_files(options) | mixture)
        self.inputs: Sequence[str] = [name for name in model.fields if name]
        self.text_inputs: Collection[str] = {"ec8"} & set(self.inputs)
        self.ranges = model.ranges
        self.periods: Sequence[float] = sorted({*model.description.periods, *model.table.periods})
        self.warning = model.warning()
        self.converts_magnitude = model.converts_magnitude

    def check(self, measure: Measure) -> None:
        self.model.check(measure)

    def component(self, measure: Measure) -> str:
        return component_of(self.description, measure)

    def cautions(self, measure: Measure) -> list[str]:
        return cautions_of(self.description, [measure])

    def evaluate(
        self, measures: Sequence[Measure], inputs: Mapping[str, Array], strict: bool
    ) -> Array:
        kernel = self.model.kernel(measures)

        def on(rows: Array | slice, without: str = "") -> Array:
            columns = [
                inputs[name][rows] if name and name != without else None
                for name in self.model.fields
            ]
            out = np.empty((4, len(measures), len(inputs["mag"][rows])))
            try:
                kernel.evaluate(
                    cast(Columns, tuple(columns)), (out[0], out[1], out[2], out[3]), not strict
                )
            except ValueError as error:
                raise self.model.explain(error, measures) from None
            return out

        if "rake" not in self.inputs or not (unknown := np.isnan(inputs["rake"])).any():
            return on(slice(None))
        out = np.empty((4, len(measures), len(unknown)))
        out[:, :, ~unknown], out[:, :, unknown] = on(~unknown), on(unknown, without="rake")
        return out


@dataclass(frozen=True, eq=False)
class Candidate:
    label: str
    relation: Relation
    # From a logic tree: the default under None, and any others by measure.
    weights: Mapping[Measure | None, float] = field(default_factory=dict)
    region: str | None = None

    def component(self, measure: Measure) -> str:
        return self.relation.component(measure)

    def predict(
        self, measures: Sequence[Measure], inputs: Mapping[str, Array], strict: bool = False
    ) -> Array:
        out = self.relation.evaluate([measure.predicted for measure in measures], inputs, strict)
        out[0] += np.array([measure.ln_factor for measure in measures])[:, None]
        if not self.relation.description.splits_sigma:
            out[2:] = np.nan
        return out

    def outside(self, inputs: Mapping[str, Array]) -> Array:
        """The rows beyond the calibrated ranges, which of hazardlib's models only tables state."""
        beyond = np.zeros(len(inputs["mag"]), bool)
        for name, (low, high) in self.relation.ranges.items():
            beyond |= (inputs[name] < low) | (inputs[name] > high)
        return beyond


def _relation(specification: Specification) -> Relation:
    name = specification.name
    if name in MODELS:
        return OwnRelation(specification)
    if importlib.util.find_spec("openquake") is None:
        raise ValueError(
            f"there is no model {name!r}{suggestion(name, MODELS)} in itagmpe, and hazardlib's "
            "models need OpenQuake, which is not installed"
        )
    from itagmpe.engine.hazardlib_models.relation import HazardlibRelation

    return HazardlibRelation(specification)


def load_candidates(
    models: Any, logic_tree: FilePath | None, region: str | None, notes: Notes
) -> list[Candidate]:
    """The logic tree's branches, then the models."""
    branches: list[Branch] = []
    if logic_tree is not None:
        branches, region = read_logic_tree(logic_tree, region, notes)
    for given in as_list(models):
        specification = parse_specification(given)
        if all(specification != known for known, _ in branches):
            branches.append((specification, {}))
        else:
            notes.add(f"{specification} is given twice, and taken once.")
    if not branches:
        raise ValueError("no model was given; name one or more, or a logic tree")

    candidates: list[Candidate] = []
    for number, (specification, weights) in enumerate(branches, start=1):
        label = str(specification)
        if len(label) > 100 or any(label == other.label for other in candidates):
            label = f"{specification.name} #{number}"
        candidates.append(Candidate(label, _relation(specification), weights, region))
        if warning := candidates[-1].relation.warning:
            # Two branches may differ in their options alone.
            notes.add_about(label, f"{warning.replace(f'{specification.name}:', '{model}:', 1)}.")
        if "mixture_model" in specification.options:
            notes.add_about(
                label, "{model}: the mixture_model is left aside; σ is the model's own."
            )
    return candidates


def inputs_read_by(candidates: Sequence[Candidate]) -> set[str]:
    return {name for candidate in candidates for name in candidate.relation.inputs}


def flag_mixtures(
    candidates: Sequence[Candidate],
    measures: Sequence[Measure],
    notes: Notes,
    converted: Collection[Measure] = (),
) -> None:
    """Also gives the warnings that go with these measures. Those `converted` mix no components."""
    components: dict[str, dict[str, None]] = {}
    scales: dict[str, list[str]] = {}
    for candidate in candidates:
        for measure in measures:
            if measure not in converted:
                components.setdefault(candidate.component(measure), {})[candidate.label] = None
            for caution in candidate.relation.cautions(measure):
                notes.add(f"{caution}.")
        own_scale = candidate.relation.description.magnitude_scale
        scale = "Mw" if candidate.relation.converts_magnitude else own_scale
        scales.setdefault(scale, []).append(candidate.label)
    for what, groups in (("components", components), ("magnitude scales", scales)):
        if len(groups) > 1:
            listed = "; ".join(f"{key} ({', '.join(labels)})" for key, labels in groups.items())
            notes.add(f"Mixed {what}, not converted: {listed}.")
