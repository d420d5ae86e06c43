"""Any hazardlib model behind the face that ours have, for the comparisons."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import gsim_aliases, registry
from openquake.hazardlib.gsim.gmpe_table import GMPETable

from itagmpe.arrays import Array
from itagmpe.engine.gmpe import COMPONENTS, ItalianGMPE
from itagmpe.engine.hazardlib_models.building import built
from itagmpe.engine.hazardlib_models.contexts import (
    computed,
    failure,
    inputs_of,
    is_text,
    longest_text,
)
from itagmpe.engine.hazardlib_models.periods import Periods
from itagmpe.engine.hazardlib_models.wrappers import (
    FIXED_AVERAGE,
    MOVING_AVERAGE,
    by_measure,
    family,
    kinds_of,
    parts,
)
from itagmpe.engine.wrapping import check_averaged
from itagmpe.measures import UNITS, Measure, spectral
from itagmpe.models.description import Description, cautions_of, component_of
from itagmpe.models.specification import Specification
from itagmpe.tabular.notes import counted
from itagmpe.tabular.spelling import suggestion

Ranges = Mapping[str, tuple[float, float]]

_FAULTS = {
    "SabettaPugliese1996": "hazardlib 3.25 and 3.26 divide SabettaPugliese1996's PGV by 981; "
    "SabettaPugliese1996Native does not"
}
_NO_MEDIAN = {
    "AvgPoeGMPE": "it averages probabilities, and has no median; give its models as branches",
    "DummyGMPE": "it only fills a place in a logic tree",
}


class HazardlibRelation:
    has_unknown_mechanism = False
    converts_magnitude = False

    def __init__(self, specification: Specification) -> None:
        self.name = name = specification.name
        if name not in registry and name not in gsim_aliases:
            close = suggestion(name, registry)
            raise ValueError(f"there is no model {name!r}{close} in itagmpe or hazardlib")
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                self.gsim, self.portable = gsim, _ = built(specification)
        except Exception as error:  # each model refuses in its own way
            raise ValueError(f"{name} cannot be built: {error}") from None
        members = family(gsim)
        ours = [each._model for each in members if isinstance(each, ItalianGMPE)]
        said = [*(str(each.message) for each in caught), *(model.warning() for model in ours)]
        said += [_FAULTS.get(type(each).__name__) for each in members]
        if self.portable.name != name:
            said.append(f"{name}: in TOML, the engine ignores the options of an alias; we do not")
        self.doubts: Sequence[str] = ()
        self.remarks: Sequence[str] = list(filter(None, dict.fromkeys(said)))

        kinds = tuple(kind for kind in UNITS if kind in kinds_of(gsim))
        trial = next((Measure(kind, float(kind.endswith("SA"))) for kind in kinds), None)
        self.inputs: Sequence[str] = inputs_of(gsim, trial)
        self.text_inputs: Collection[str] = set(filter(is_text, self.inputs))
        self._tables = _overlap(_extent(x) for x in parts(gsim) if isinstance(x, GMPETable))
        self.ranges = _overlap([self._tables, *(model.ranges for model in ours)])
        self._periods = Periods(gsim, self.inputs) if "SA" in kinds else None
        self.description = replace(_describe(name, gsim), measures=kinds, inputs=tuple(self.inputs))
        self.description = self._seen_through()
        self.periods: Sequence[float] = self.description.periods

    def _seen_through(self) -> Description:
        inner = [_describe_part(part) for part in parts(self.gsim)]
        periods = self._periods.tabulated if self._periods else []
        covered = [x for x in periods if not self._refusal(spectral(x))]
        peaks = [Measure(kind) for kind in self.description.measures if kind != "SA"]
        of_peaks = _joined(map(self.component, peaks))
        of_spectrum = _joined(self.component(spectral(x)) for x in covered) or of_peaks
        return replace(
            self.description,
            periods=tuple(covered),
            magnitude_scale=_joined(each.magnitude_scale for each in inner),
            ranges=self._tables,
            component=of_spectrum or self.description.component,
            peak_component=of_peaks if of_peaks not in ("", of_spectrum) else None,
            caveats=tuple(dict.fromkeys(text for each in inner for text in each.caveats)),
        )

    def component(self, measure: Measure) -> str:
        return _joined(component_of(each, measure) for each in self._behind(measure))

    def cautions(self, measure: Measure) -> list[str]:
        return [text for each in self._behind(measure) for text in cautions_of(each, [measure])]

    def _behind(self, measure: Measure) -> list[Description]:
        is_known = measure.predicted.kind in self.description.measures
        is_known &= measure.predicted != spectral(0.0)  # which stands for the whole spectrum
        behind = parts(self.gsim, measure.predicted if is_known else None) or parts(self.gsim)
        return [_describe_part(part) for part in behind]

    def check(self, measure: Measure) -> None:
        if refusal := self._refusal(measure):
            raise ValueError(refusal)

    def _refusal(self, measure: Measure) -> str | None:
        for kind in (type(each).__name__ for each in family(self.gsim)):
            if kind in _NO_MEDIAN:
                return f"{kind} cannot be evaluated: {_NO_MEDIAN[kind]}"
        if measure.kind not in self.description.measures:
            gives = ", ".join(self.description.measures) or "none of the measures that we handle"
            return f"{self.name}: {measure} is not supported; the model gives {gives}"
        for listed in filter(None, map(by_measure, family(self.gsim))):
            if str(measure) not in listed:
                return f"{self.name}: {measure} is not among its measures, {', '.join(listed)}"
        if measure.kind == "AvgSA":
            return self._refusal_of_average(measure)
        if measure.kind != "SA" or self._periods is None:
            return None
        try:
            for part in parts(self.gsim, measure):
                if isinstance(part, ItalianGMPE):
                    part._model.check(measure)
        except ValueError as error:
            return str(error)
        if measure.period not in self._periods:
            return f"{self.name}: {measure} is outside its periods ({self._periods})"
        return None

    def _refusal_of_average(self, measure: Measure) -> str | None:
        for each in family(self.gsim):
            kind = type(each).__name__
            if kind == FIXED_AVERAGE and measure.period:
                return f"{kind} averages over its own avg_periods; ask for AvgSA, with no period"
            if kind == MOVING_AVERAGE and not measure.period:
                return f"{kind} averages about a period; ask for one, as in AvgSA(1.0)"
            if kind in (FIXED_AVERAGE, MOVING_AVERAGE) and isinstance(each.gmpe, ItalianGMPE):
                try:
                    check_averaged(each.gmpe._model, vars(each), [measure])
                except ValueError as error:
                    return str(error)
                return None
        if failure(self.gsim, [measure], self.inputs):
            return f"{self.name}: {measure} is outside its periods"
        return None

    def evaluate(
        self, measures: Sequence[Measure], inputs: Mapping[str, Array], strict: bool
    ) -> Array:
        for measure in measures:
            self.check(measure)
        for name in self.text_inputs:
            self._check_words(name, np.unique(inputs[name]).tolist())
        inside = self._in_tables(inputs, strict)
        out = np.full((4, len(measures), len(inside)), np.nan)
        try:
            if measures and inside.any():
                known = {name: values[inside] for name, values in inputs.items()}
                out[:, :, inside] = computed(self.gsim, measures, known)
        except Exception as error:
            raise ValueError(f"{self.name} failed: {type(error).__name__}: {error}") from None
        if strict and not np.isfinite(out[:2]).all():
            raise ValueError(f"{self.name} gives no finite value for these inputs")
        # A MultiGMPE declares a split as soon as one of its models has it.
        out[2:, ~out[2:].any(axis=0)] = np.nan
        return out

    def _in_tables(self, inputs: Mapping[str, Array], strict: bool) -> Array:
        """hazardlib stops below a table's magnitudes, and gives 1e-20 beyond its distances."""
        inside = np.ones(len(inputs["mag"]), bool)
        for name, (low, high) in self._tables.items():
            inside &= inputs[name] >= low if name == "mag" else inputs[name] <= high
            if strict and not inside.all():
                raise ValueError(f"{self.name}: its table has {name} from {low:g} to {high:g} only")
        return inside

    def _check_words(self, name: str, words: Sequence[bytes]) -> None:
        """hazardlib would cut a long word short, and take a misspelt geology for an unknown one."""
        units = {unit for x in family(self.gsim) for unit in getattr(x, "GEOLOGICAL_UNITS", ())}
        for word in words:
            found = f"{self.name}: {name} is {word.decode(errors='replace')!r}"
            if name == "geology" and units and word not in {*units, b"UNKNOWN"}:
                allowed = b", ".join(sorted({*units, b"UNKNOWN"})).decode()
                raise ValueError(f"{found}; it must be one of {allowed}")
            if len(word) > longest_text(name):
                raise ValueError(f"{found}; it can have {counted(longest_text(name), 'letter')}")


def _joined(words: Iterable[str]) -> str:
    return " and ".join(dict.fromkeys(words))


def _extent(table: Any) -> Ranges:
    magnitudes = (round(float(table.m_w[0]), 2), round(float(table.m_w[-1]), 2))
    farthest = float(table.distances[-1].min())
    has_distance = table.distance_type in table.REQUIRES_DISTANCES
    return {"mag": magnitudes} | ({table.distance_type: (0.0, farthest)} if has_distance else {})


def _overlap(ranges: Iterable[Ranges]) -> Ranges:
    shared: dict[str, tuple[float, float]] = {}
    for each in ranges:
        for name, (low, high) in each.items():
            lowest, highest = shared.get(name, (low, high))
            shared[name] = max(low, lowest), min(high, highest)
    return shared


def _describe_part(part: Any) -> Description:
    if not isinstance(part, ItalianGMPE):
        return _describe(type(part).__name__, part)
    described = part._model.description
    return replace(described, magnitude_scale="Mw") if part._model.converts_magnitude else described


def _describe(name: str, gsim: Any) -> Description:
    """What the class declares, but for its measures and inputs."""
    component = gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
    known = {value: key for key, value in COMPONENTS.items()}
    doubts = ("non_verified", "experimental", "adapted", "superseded_by")
    return Description(
        name=name,
        title="hazardlib's",
        citation=" ".join((type(gsim).__doc__ or "").strip().split("\n\n")[0].split()),
        measures=(),
        inputs=(),
        magnitude_scale="Mw",
        ranges={},
        component=known.get(component) or str(getattr(component, "value", "unstated")),
        splits_sigma=const.StdDev.INTER_EVENT in gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES,
        options=(),
        caveats=tuple(f"hazardlib marks it {flag}." for flag in doubts if getattr(gsim, flag)),
        verified=not gsim.non_verified,
    )
