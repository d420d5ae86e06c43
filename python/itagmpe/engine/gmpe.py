"""Turns a model's description into a hazardlib GMPE."""

# No `from __future__ import annotations`: hazardlib compares the annotation of `ctx` by identity.
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib import imt as hazardlib_imt
from openquake.hazardlib.gsim.base import GMPE, CoeffsTable, registry

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.engine import callers
from itagmpe.engine.job_files import build_for_engine, with_content
from itagmpe.engine.job_log import warn_once
from itagmpe.engine.pitfalls import warn_of_conditioning, warn_of_pandas
from itagmpe.engine.tables import LiveTable, PeriodCheck, tabulated, to_coeffs
from itagmpe.engine.wrapping import check_averaged, reference_velocity, soil_counted_twice
from itagmpe.measures import Measure, parse_measure
from itagmpe.models import MODELS, build
from itagmpe.models import description as described
from itagmpe.models.model import Model
from itagmpe.models.specification import Specification, files_in

COMPONENTS = {
    described.GEOMETRIC_MEAN: const.IMC.GEOMETRIC_MEAN,
    described.LARGER_HORIZONTAL: const.IMC.GREATER_OF_TWO_HORIZONTAL,
    described.ROTD50: const.IMC.RotD50,
    described.ROTD100: const.IMC.RotD100,
    described.VERTICAL: const.IMC.VERTICAL,
}
_MOST_PLANS = 64
_VELOCITY = "DEFINED_FOR_REFERENCE_VELOCITY"


class _Plan(NamedTuple):
    """A kernel for one list of measures, and the coefficients that it was built from."""

    kernel: _core.Kernel
    measures: Sequence[Measure]
    coeffs: CoeffsTable
    rows: Sequence[memoryview]
    content: bytes


def _declarations(description: described.Description, inputs: Sequence[str]) -> dict[str, object]:
    deviations = {const.StdDev.TOTAL}
    if description.splits_sigma:
        deviations |= {const.StdDev.INTER_EVENT, const.StdDev.INTRA_EVENT}
    read = frozenset(inputs)
    return {
        "DEFINED_FOR_TECTONIC_REGION_TYPE": const.TRT.ACTIVE_SHALLOW_CRUST,
        "DEFINED_FOR_INTENSITY_MEASURE_TYPES": frozenset(
            getattr(hazardlib_imt, kind) for kind in description.measures
        ),
        "DEFINED_FOR_INTENSITY_MEASURE_COMPONENT": COMPONENTS[description.component],
        "DEFINED_FOR_STANDARD_DEVIATION_TYPES": frozenset(deviations),
        "REQUIRES_SITES_PARAMETERS": read & {"vs30", "ec8"},
        "REQUIRES_RUPTURE_PARAMETERS": read & {"mag", "rake"},
        "REQUIRES_DISTANCES": read & set(described.DISTANCES),
    }


def _caution(model: Model, measures: Sequence[Measure]) -> None:
    for message in described.cautions_of(model.description, measures):
        warn_once(message)


def _check_setting(model: Model) -> None:
    """Warns of what can mislead, in the job and the wrappers that the model is being built for."""
    measures = [parse_measure(name) for name in callers.job_measures()]
    if message := model.warning():
        warn_once(message)
    _caution(model, measures)
    if (term := callers.site_term()) and (message := soil_counted_twice(model, term)):
        warn_once(message)
    if averaging := callers.averaging():
        check_averaged(model, averaging, measures)
    warn_of_pandas()
    warn_of_conditioning()


def _plan(model: Model, coeffs: CoeffsTable, imts: Sequence[Any]) -> _Plan:
    measures = [parse_measure(imt) for imt in imts]
    _caution(model, measures)
    table = LiveTable(coeffs)
    try:
        kernel = model.kernel(measures, table, in_job=True)
    except KeyError as error:
        raise ValueError(f"{model.name}: COEFFS lacks {error}") from None
    return _Plan(kernel, measures, coeffs, table.rows.read, b"".join(table.rows.read))


def _as_records(ctx: object, model: Model, rows: int) -> dict[str, Array]:
    """For hazardlib's older contexts, whose attributes are scalars or arrays."""
    return {
        name: np.broadcast_to(getattr(ctx, name), rows)
        for name in model.fields
        if name and hasattr(ctx, name)
    }


class ItalianGMPE(GMPE):
    """A subclass that sets `MODEL` to a model's name takes all else from its description."""

    MODEL: ClassVar[str]
    COEFFS: CoeffsTable

    def __init_subclass__(cls) -> None:
        if "MODEL" in vars(cls):
            model = MODELS[cls.MODEL]
            description = model.description
            for name, value in _declarations(description, description.inputs).items():
                setattr(cls, name, value)
            cls.non_verified = not description.verified
            cls.__doc__ = f"{description.title}.\n\n{description.citation}"
            if hasattr(model, "table"):
                cls.COEFFS = to_coeffs(model.table)
        elif "COEFFS" in vars(cls):
            tabulated(cls.COEFFS)
        taken = registry.get(cls.__name__)
        super().__init_subclass__()
        if "MODEL" in vars(cls) and taken and getattr(taken, "MODEL", None) != cls.MODEL:
            registry[cls.__name__] = taken
            warn_once(
                f"{cls.__name__} names a model of hazardlib's, so itagmpe's is not registered"
            )

    def __init__(self, **options: object) -> None:
        super().__init__()
        self._model = model = build_for_engine(type(self).__name__, self.MODEL, options)
        self._options = model.without_files(options)
        self._plans: dict[tuple[Any, ...], _Plan] = {}
        published = MODELS[self.MODEL].description
        default = _declarations(published, published.inputs)
        inputs = [name for name in model.fields if name]
        for name, value in _declarations(model.description, inputs).items():
            # What a subclass declares stands, and only gains the inputs that the options need.
            declared = getattr(self, name)
            if value != default[name] and declared == default[name]:
                setattr(self, name, value)
            elif name.startswith("REQUIRES"):
                setattr(self, name, frozenset(declared) | value)  # type: ignore[operator]
        if not hasattr(self, "COEFFS"):
            self.COEFFS = to_coeffs(model.table)
        if not hasattr(self, _VELOCITY) and (velocity := reference_velocity(model)):
            setattr(self, _VELOCITY, velocity)
        _check_setting(model)

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: Array,
        sig: Array,
        tau: Array,
        phi: Array,
    ) -> None:
        key = tuple(imts)
        plan = self._plans.get(key)
        if plan is None or plan.coeffs is not self.COEFFS or b"".join(plan.rows) != plan.content:
            if len(self._plans) >= _MOST_PLANS:
                self._plans.clear()
            plan = self._plans[key] = _plan(self._model, self.COEFFS, key)
        model = self._model
        # A plain array finds a field many times faster than a record array does.
        is_array = isinstance(ctx, np.ndarray)
        records: Any = np.asarray(ctx) if is_array else _as_records(ctx, model, mean.shape[1])
        magnitude, distance, site, rake = model.fields
        try:
            columns = (
                records[magnitude],
                records[distance],
                records[site] if site else None,
                records[rake] if rake else None,
            )
            plan.kernel.evaluate(columns, (mean, sig, tau, phi))
        except KeyError as error:
            raise ValueError(f"{model.name}: the context has no {error}") from None
        except ValueError as error:
            raise model.explain(error, plan.measures) from None

    @property
    def ACCEPTED_PERIODS(self) -> CoeffsTable:
        # The engine tries the tables in alphabetical order, so this one answers before COEFFS.
        return PeriodCheck(self._model, self.COEFFS)

    @property
    def kwargs(self) -> dict[str, Any]:
        """The engine rebuilds the model from these when it collapses a logic tree."""
        try:
            options: dict[str, Any] = vars(self)["kwargs"]
        except KeyError:
            raise AttributeError("kwargs") from None
        return options

    @kwargs.setter
    def kwargs(self, given: dict[str, Any]) -> None:
        has_file = "_model" in vars(self) and files_in(given)
        self.__dict__["kwargs"] = with_content(self._model, given) if has_file else given

    @property
    def _toml(self) -> str:
        """What the engine stores, to rebuild the model from. It holds files' content, not paths:
        the engine keeps a file's base name alone, so two `coefficients.csv` would become one."""
        if "kwargs" not in vars(self):
            return ""
        if "_text" not in vars(self):
            options = self._model.without_files(self.kwargs)
            if hasattr(self, "mixture_model"):
                options["mixture_model"] = self.mixture_model
            self._text: str = Specification(type(self).__name__, options).toml()
        return self._text

    @_toml.setter
    def _toml(self, engine_version: str) -> None:
        self.__dict__.pop("_text", None)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_model", "_plans")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _model=build(self.MODEL, state["_options"]), _plans={})
