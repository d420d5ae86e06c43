"""Which measures a fit is of."""

from collections.abc import Callable, Iterable, Sequence

from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import IA, PGA, PGV, Measure, distinct_measures, with_periods


def fittable(imts: str | Iterable[str] | None) -> list[Measure] | None:
    if imts is None:
        return None
    measures = distinct_measures(imts)
    for measure in measures:
        if measure.kind not in ("PGA", "PGV", "IA", "SA"):
            raise ValueError(f"{measure} cannot be fitted; the measures are PGA, PGV, IA and SA")
    return measures


def asked_measures(
    records: Flatfile,
    asked: Sequence[Measure] | None,
    is_allowed: Callable[[Measure], bool] = lambda _: True,
) -> list[Measure]:
    """With the allowed periods of the flatfile for "SA". None asks for its allowed peaks too."""
    held = {motion.measure for motion in records.keys}
    spectrum = sorted(x for x in held if x.kind == "SA" and x.period and is_allowed(x))
    if asked is None:
        peaks = [x for x in (PGA, PGV, IA) if x in held and is_allowed(x)]
        return [*peaks, *spectrum] or [PGA]
    if any(each.is_spectrum for each in asked) and not spectrum:
        raise ValueError(f"{records.sheet.name} has no period of SA that the model can take")
    return with_periods(asked, [each.period for each in spectrum])
