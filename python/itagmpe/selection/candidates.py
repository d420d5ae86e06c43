"""Our models and hazardlib's behind one face."""

import importlib.util
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, cast

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import Measure, with_periods
from itagmpe.models import MODELS, build
from itagmpe.models.description import LARGER_HORIZONTAL, Description, cautions_of, component_of
from itagmpe.models.macroseismic import as_mcs, conversion_note, to_larger
from itagmpe.models.model import Columns
from itagmpe.models.naming import specification_of
from itagmpe.models.specification import Specification
from itagmpe.models.stochastic.presets import PRESETS
from itagmpe.selection.logic_tree import Weights
from itagmpe.selection.station_relation import StationRelation
from itagmpe.selection.trees import models_and_trees, read_trees
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.spelling import suggestion

_LONGEST_LABEL = 100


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
    # The defaults in use that can mislead, without the model's name.
    doubts: Sequence[str]
    # The same, in sentences that name their model, which may be one inside this.
    remarks: Sequence[str]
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
    remarks: Sequence[str] = ()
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
        self.periods: Sequence[float] = model.periods
        assumptions = model.assumptions()
        self.doubts: Sequence[str] = ["; ".join(assumptions)] if assumptions else []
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
                # A strict caller asks about one row, and knows which it is.
                raise self.model.explain(error, measures, None if strict else 0) from None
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
    # Its weights in each logic tree that has it, by the tree's name.
    trees: dict[str, Weights] = field(default_factory=dict)
    region: str | None = None

    @property
    def weights(self) -> Weights:
        """In the first tree that has it: the default under None, and any others by measure."""
        return next(iter(self.trees.values()), {})

    def weight_in(self, tree: str, measure: Measure) -> float:
        weights = self.trees.get(tree, {None: 0.0})
        return weights.get(measure, weights.get(measure.source, weights[None]))

    def component(self, measure: Measure) -> str:
        return LARGER_HORIZONTAL if measure.is_mcs else self.relation.component(measure)

    def check(self, measure: Measure) -> None:
        self.relation.check(measure.source)
        if measure.is_mcs:
            to_larger(measure.source, self.relation.component(measure.source))

    def refusal(self, measure: Measure) -> str | None:
        """Why it cannot give this measure."""
        try:
            self.check(measure)
        except ValueError as error:
            return str(error)
        return None

    def predict(
        self, measures: Sequence[Measure], inputs: Mapping[str, Array], strict: bool = False
    ) -> Array:
        """As `Relation.evaluate`. An intensity and its deviations are in degrees, and not in ln."""
        out = self.relation.evaluate([measure.source for measure in measures], inputs, strict)
        out[0] += np.array([measure.ln_factor for measure in measures])[:, None]
        if not self.relation.description.splits_sigma:
            out[2:] = np.nan
        for index, measure in enumerate(measures):
            if measure.is_mcs:
                component = self.relation.component(measure.source)
                out[:, index] = as_mcs(measure.source, component, out[:, index])
        return out

    def outside(self, inputs: Mapping[str, Array]) -> Array:
        """The rows beyond the calibrated ranges, which of hazardlib's models only tables state."""
        beyond = np.zeros(len(inputs["mag"]), bool)
        for name, (low, high) in self.relation.ranges.items():
            beyond |= (inputs[name] < low) | (inputs[name] > high)
        return beyond


def relation_of(specification: Specification) -> Relation:
    name = specification.name
    if name == StationRelation.NAME:
        return StationRelation(specification, relation_of)
    if name in MODELS:
        return OwnRelation(specification)
    if name in PRESETS:
        raise ValueError(f'{name} is a preset; write "WeakMotionRVT(preset={name})"')
    if importlib.util.find_spec("openquake") is None:
        raise ValueError(
            f"there is no model {name!r}{suggestion(name, MODELS)} in itagmpe, and hazardlib's "
            "models need OpenQuake, which is not installed"
        )
    from itagmpe.engine.hazardlib_models.relation import HazardlibRelation

    return HazardlibRelation(specification)


def load_candidates(
    models: Any, logic_tree: Any, region: str | None, notes: Notes
) -> list[Candidate]:
    """The logic trees' branches, then the models. A model that two trees share is taken once."""
    named, trees = models_and_trees(models, logic_tree)
    loaded: list[tuple[Specification, Candidate]] = []

    def load(specification: Specification, region: str | None) -> Candidate:
        label = str(specification)
        if len(label) > _LONGEST_LABEL or any(label == other.label for _, other in loaded):
            label = f"{specification.name} #{len(loaded) + 1}"
        candidate = Candidate(label, relation_of(specification), region=region)
        loaded.append((specification, candidate))
        _note_doubts(candidate, specification, notes)
        return candidate

    for tree in read_trees(trees, region, notes):
        for specification, weights in tree.branches:
            same = (x for own, x in loaded if own == specification and tree.name not in x.trees)
            (next(same, None) or load(specification, tree.region)).trees[tree.name] = weights
    for specification in map(specification_of, named):
        if any(specification == known for known, _ in loaded):
            notes.add(f"{specification} is given twice, and taken once.")
        else:
            load(specification, loaded[0][1].region if loaded else region)
    if not loaded:
        raise ValueError("no model was given; name one or more, or a logic tree")
    return [candidate for _, candidate in loaded]


def _note_doubts(candidate: Candidate, specification: Specification, notes: Notes) -> None:
    # By its label, since two branches may differ in their options alone.
    for doubt in candidate.relation.doubts:
        notes.add_about(candidate.label, f"{{model}}: {doubt}.", "model", Weight.CHANGES)
    for remark in candidate.relation.remarks:
        notes.add(f"{remark}.", "model", Weight.CHANGES)
    if "mixture_model" in specification.options:
        note = "{model}: the mixture_model is left aside; σ is the model's own."
        notes.add_about(candidate.label, note, "sigma", Weight.CHANGES)


def trees_of(candidates: Sequence[Candidate]) -> list[str]:
    return list(dict.fromkeys(tree for candidate in candidates for tree in candidate.trees))


def with_shared_spectrum(
    measures: Sequence[Measure], candidates: Sequence[Candidate], periods: Sequence[float] = ()
) -> list[Measure]:
    """A bare SA or PSV becomes those of `periods` that every model has.

    By default the periods are the first model's own.
    """
    if not any(measure.is_spectrum for measure in measures):
        return list(measures)
    shared = list(periods or candidates[0].relation.periods)
    for candidate in candidates:
        shared = [x for x in shared if not candidate.refusal(Measure("SA", x))]
        if not shared:
            lack = "none of the periods left" if candidate.relation.periods else "no spectrum"
            raise ValueError(
                f"SA stands for the periods all share, and {candidate.label} has {lack}"
            )
    return with_periods(measures, shared)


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
            if measure not in converted and not measure.is_intensity:
                components.setdefault(candidate.component(measure), {})[candidate.label] = None
            for caution in candidate.relation.cautions(measure.source):
                notes.add(f"{caution}.", "model", Weight.VERDICT)
            if measure.is_mcs and not candidate.refusal(measure):
                note = conversion_note(measure, candidate.relation.component(measure.source))
                notes.add_about(candidate.label, f"{{model}}: {note}.", "intensity")
        own_scale = candidate.relation.description.magnitude_scale
        scale = "Mw" if candidate.relation.converts_magnitude else own_scale
        scales.setdefault(scale, []).append(candidate.label)
    for what, groups in (("components", components), ("magnitude scales", scales)):
        if len(groups) > 1:
            listed = "; ".join(f"{key} ({', '.join(labels)})" for key, labels in groups.items())
            notes.add(f"Mixed {what}, not converted: {listed}.", "mixed", Weight.CHANGES)
