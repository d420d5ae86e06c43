"""Relations that come from a regression: a table of coefficients and a functional form."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence

from itagmpe import _core
from itagmpe.measures import GRAVITY_M_S2, Measure, ln_psv_to_sa
from itagmpe.models.magnitudes import MPS04, UNCHANGED
from itagmpe.models.model import Deviations, Fields, Model
from itagmpe.models.sites import MECHANISMS, UNKNOWN_MECHANISM, SiteClasses
from itagmpe.models.table import Row, Table

LN_10 = math.log(10)
NO_MECHANISM_TERMS = (0.0,) * len(MECHANISMS)


def ln_from_cgs(measure: Measure) -> float:
    """To hazardlib's units, from cm/s² for accelerations and cm/s for the others."""
    return -math.log({"PGV": 1.0, "IA": 100.0}.get(measure.kind, 100 * GRAVITY_M_S2))


def ln_from_psv_table(measure: Measure) -> float:
    """To hazardlib's units, from g, cm/s, pseudo-velocity in cm/s, and ∫a² dt in cm²/s³."""
    if measure.kind == "IA":
        return math.log(math.pi / (2 * GRAVITY_M_S2) * 1e-4)
    return ln_psv_to_sa(measure.period) if measure.kind == "SA" else 0.0


class Regression(Model):
    sites: SiteClasses
    magnitude_cap = math.inf

    def __init__(self, given: Mapping[str, object]) -> None:
        super().__init__(given)
        options = self.options
        self.site_class = options.choice("site_class", self.site_choices())
        self.mechanism = options.choice("mechanism", self.mechanism_choices())
        converts = options.choice("magnitude_conversion", ("none", "mps04")) == "mps04"
        self.converts_magnitude = converts
        self.conversion = MPS04[self.description.magnitude_scale] if converts else UNCHANGED
        magnitude, distance, *others = self.description.inputs
        self.fields = Fields(
            magnitude,
            distance,
            {None: "vs30", "ec8": "ec8"}.get(self.site_class),
            "rake" if "rake" in others and self.mechanism is None else None,
        )

    def site_choices(self) -> Sequence[str]:
        return self.sites.names

    def mechanism_choices(self) -> Sequence[str]:
        return MECHANISMS

    @property
    def ranges(self) -> Mapping[str, tuple[float, float]]:
        ranges = self.description.ranges
        low, high = map(self.conversion.moment_magnitude, ranges["mag"])
        return {**ranges, "mag": (low, high)}

    def kernel(
        self, measures: Sequence[Measure], table: Table | None = None, in_job: bool = False
    ) -> _core.Kernel:
        for measure in measures:
            self.check(measure, table)
        names = self.sites.names
        reader = _core.Reader(
            self.conversion,
            self.magnitude_cap,
            names.index(self.site_class) if self.site_class in names else None,
            self.sites.limits if self.site_class is None else None,
            MECHANISMS.index(self.mechanism) if self.mechanism else UNKNOWN_MECHANISM,
        )
        curves = [self.curves(measure, table or self.table) for measure in measures]
        return _core.Kernel.empirical(reader, curves)

    @abstractmethod
    def curves(self, measure: Measure, table: Table) -> list[_core.Curve]:
        """One curve for each set of site classes that share their coefficients."""

    def single_class_curve(
        self,
        site_class: str,
        forms: Sequence[tuple[float, _core.Form]],
        ln_unit: float,
        sigma: float,
    ) -> _core.Curve:
        terms = [ln_unit if name == site_class else None for name in self.sites.names]
        return _core.Curve(forms, terms, NO_MECHANISM_TERMS, self.rescaled(sigma, 0.0, 0.0))


class AdditiveRegression(Regression):
    """log10 Y is the form, plus a site term, plus a term for the style of faulting."""

    # The column of each class's term; None is the reference class.
    site_columns: Sequence[str | None]
    mechanism_columns: Sequence[str | None] = (None,) * len(MECHANISMS)

    @staticmethod
    @abstractmethod
    def form(row: Row) -> _core.Form: ...

    @staticmethod
    @abstractmethod
    def ln_unit(measure: Measure) -> float:
        """ln of the factor from the table's units to hazardlib's."""

    @staticmethod
    def deviations(row: Row) -> Deviations:
        """Total, between-event and within-event, in log10 units."""
        return row["sigma"], 0.0, 0.0

    def guarded_form(self, row: Row) -> _core.Form:
        return self.form(row)

    def curves(self, measure: Measure, table: Table) -> list[_core.Curve]:
        row = table.row(measure)

        def terms(columns: Sequence[str | None], offset: float) -> list[float | None]:
            # A refit leaves NaN for a class that had no records.
            values = [offset + (LN_10 * row[name] if name else 0.0) for name in columns]
            return [None if math.isnan(value) else value for value in values]

        curve = _core.Curve(
            [(1.0, self.guarded_form(row))],
            terms(self.site_columns, self.ln_unit(measure)),
            terms(self.mechanism_columns, 0.0),
            self.rescaled(*(LN_10 * value for value in self.deviations(row))),
        )
        return [curve]
