"""Between our coefficient tables and hazardlib's."""

from collections.abc import Iterator, Mapping
from typing import Any

from openquake.hazardlib import imt as hazardlib_imt
from openquake.hazardlib.gsim.base import CoeffsTable

from itagmpe.measures import Measure, parse_measure
from itagmpe.models.model import Model
from itagmpe.models.table import Row, Table


def to_imt(measure: Measure) -> Any:
    make = getattr(hazardlib_imt, measure.kind)
    return (
        make(measure.period or measure.frequency) if measure.period or measure.frequency else make()
    )


def to_coeffs(table: Table) -> CoeffsTable:
    coeffs = CoeffsTable.fromdict({to_imt(measure): row for measure, row in table.rows.items()})
    tabulated(coeffs)
    return coeffs


def tabulated(coeffs: CoeffsTable) -> tuple[Measure, ...]:
    """The table's own rows. Noted at first sight, since it stores each row that it interpolates."""
    if not hasattr(coeffs, "tabulated_measures"):
        coeffs.tabulated_measures = tuple(map(parse_measure, coeffs._coeffs))
    measures: tuple[Measure, ...] = coeffs.tabulated_measures
    return measures


class _Rows(Mapping[Measure, Row]):
    def __init__(self, coeffs: CoeffsTable) -> None:
        self.coeffs = coeffs
        self.read: list[memoryview] = []

    def __getitem__(self, measure: Measure) -> Row:
        record = self.coeffs[to_imt(measure)]
        self.read.append(memoryview(record))
        return dict(zip(record.dtype.names, record.tolist(), strict=True))

    def __contains__(self, measure: object) -> bool:
        return measure in tabulated(self.coeffs)

    def __iter__(self) -> Iterator[Measure]:
        return iter(tabulated(self.coeffs))

    def __len__(self) -> int:
        return len(tabulated(self.coeffs))


class LiveTable(Table):
    """A GMPE's `COEFFS`, which users override and edit to make variants of a model."""

    rows: _Rows

    def __init__(self, coeffs: CoeffsTable) -> None:
        super().__init__(_Rows(coeffs))

    def row(self, measure: Measure) -> Row:
        return self.rows[measure]


class PeriodCheck(CoeffsTable):
    """Lets the engine's early check, which tries each of a model's tables, raise our error."""

    def __init__(self, model: Model, coeffs: CoeffsTable) -> None:
        self.__dict__.update(vars(coeffs))
        self.model = model
        self.coeffs = coeffs

    def __getitem__(self, imt: Any) -> Any:
        self.model.check(parse_measure(imt), LiveTable(self.coeffs))
        return self.coeffs[imt]
