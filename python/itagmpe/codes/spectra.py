"""The codes' spectra that a user asked for, at some sites and return periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.codes import shapes
from itagmpe.codes.grid import RETURN_PERIODS, Grid
from itagmpe.codes.settings import EC8, GROUNDS, NTC, PARAMETERS, CodeSettings
from itagmpe.codes.shapes import Shape
from itagmpe.tabular.notes import Notes, Weight, counted, listed

_SLOWEST_GROUND = 100.0
# In g, the largest of the published grid at each of its return periods.
_LARGEST_AG = (0.100, 0.120, 0.134, 0.149, 0.165, 0.192, 0.278, 0.403, 0.625)
_OFF_GRID = (
    "the grid has no nodes in Sardinia, on the smaller islands, at sea or abroad; give the site's "
    "own --ag, --f0 and --tc-star instead"
)


@dataclass(frozen=True)
class CodeSpectra:
    settings: CodeSettings
    # ag, F0 and Tc*, as (3, sites, return periods).
    values: Array
    # For each site, an index of GROUNDS.
    ground: Array

    def shape(self, code: str, is_vertical: bool) -> Shape:
        """For (sites, return periods)."""
        given, (ag, f0, tc_star) = self.settings, self.values
        shared = self.ground[:, None], given.topography, shapes.damping_factor(given.damping)
        if code == NTC:
            return shapes.ntc2018(ag, f0, tc_star, *shared, is_vertical)
        return shapes.ec8(ag * given.importance, given.ec8_type, *shared, is_vertical)

    def parameters(self, code: str, is_vertical: bool) -> dict[str, Array]:
        """Each as (sites, return periods), under the name that results give it."""
        shape, (ag, f0, tc_star) = self.shape(code, is_vertical), self.values
        ground = np.broadcast_to(np.array(GROUNDS)[self.ground, None], ag.shape)
        own = {"f0": f0, "tc_star": tc_star} if code == NTC else {}
        derived = {key: getattr(shape, key) for key in ("s", "eta", "tb", "tc", "td")}
        return {"ground": ground, "ag": ag} | own | derived


def code_spectra(
    settings: CodeSettings,
    grid: Grid | None,
    places: Array | None,
    vs30: Array,
    return_periods: Sequence[float],
    notes: Notes,
    classes: Array | None = None,
) -> CodeSpectra:
    """`places` are the sites' (lon, lat), and `classes` their letters or blanks, if they are known.

    A Vs30 may be NaN, and so may the return period of parameters that are given.
    """
    if grid is None:
        values = _from_flags(settings, len(vs30), list(return_periods), notes)
    elif places is None:
        raise ValueError("the code's grid needs the site: give --site LON LAT")
    else:
        values = _from_grid(grid, places, return_periods, notes)
    ground = _ground(
        settings.ground, vs30, np.full(len(vs30), "") if classes is None else classes, notes
    )
    if EC8 in settings.code:
        notes.add(
            f"EC8 is the type {settings.ec8_type} spectrum of 2004, with its recommended values "
            f"and an importance factor of {settings.importance:g}; a national annex may differ."
        )
        others = [f"{x:,g}" for x in return_periods if x != 475 and np.isfinite(x)]
        if settings.importance != 1 and others:
            notes.add(
                f"EC8's spectrum for {listed(others)} years has the importance factor on that "
                "period's own ag. The factor stands for another return period than 475 years, so "
                "that counts twice.",
                weight=Weight.CHANGES,
            )
        if settings.topography != 1:
            notes.add("EC8 is given NTC's topographic factor, by our assumption.")
    notes.add("The codes' formulas were read in transcriptions: we checked no printed page.")
    return CodeSpectra(settings, values, ground)


def note_comparison(settings: CodeSettings, components: Sequence[str], notes: Notes) -> None:
    """For a code's spectrum that is drawn beside those of models with these components."""
    ours = f" The models here predict the {listed(components)} motion." if components else ""
    notes.add(
        "The code's values come from another hazard model, with its own sources and ground-motion "
        f"models, so a difference shows no fault in either.{ours}",
        weight=Weight.CHANGES,
    )
    if (settings.damping, settings.topography) != (5, 1):
        notes.add(
            f"The code's spectrum has {settings.damping:g} % damping and a topographic factor of "
            f"{settings.topography:g}; the models' are for 5 % and level ground.",
            weight=Weight.CHANGES,
        )


def _from_flags(settings: CodeSettings, sites: int, periods: list[float], notes: Notes) -> Array:
    count = len(settings.ag)
    columns: Any = slice(None)
    if count != len(periods):
        if count != 1 or 475 not in periods:
            raise ValueError(
                f"--ag has {counted(count, 'value')}; give one for each return period, in the "
                f"order {', '.join(f'{years:g}' for years in periods)}"
            )
        columns = [periods.index(475)]
        text = "The code's parameters are taken to be those of 475 years, and of no other period."
        notes.add(text, weight=Weight.CHANGES)
    elif count == 1 and periods[0] != 475 and np.isfinite(periods[0]):
        notes.add(f"The code's parameters are taken to be those of {periods[0]:,g} years.")
    if sites > 1:
        text = f"The code's parameters are the same at all {sites:,} sites (see --code-grid)."
        notes.add(text, weight=Weight.CHANGES)
    values = np.full((3, sites, len(periods)), np.nan)
    for row, name in zip(values, PARAMETERS, strict=True):
        if getattr(settings, name) is not None:
            row[:, columns] = getattr(settings, name)
    if (np.diff(values[0, 0, np.argsort(periods)]) < 0).any():
        order = ", ".join(f"{years:g}" for years in periods)
        raise ValueError(f"--ag must grow with the return period; give it in the order {order}")
    if NTC in settings.code:
        _note_tenths(values[0, 0], periods, notes)
    return values


def _note_tenths(ag: Array, periods: list[float], notes: Notes) -> None:
    """A quiet place's ag in g/10, such as Milan's 0.49, is also a number of g."""
    largest = np.interp(np.log(periods), np.log(RETURN_PERIODS), _LARGEST_AG, right=np.inf)
    largest = np.where(np.isnan(largest), _LARGEST_AG[-1], largest)
    if (is_above := ag > 1.1 * largest).any():
        first = is_above.argmax()
        years = f" for {periods[first]:,g} years" if np.isfinite(periods[first]) else ""
        notes.add(
            f"An ag of {ag[first]:g} g is above any in NTC's grid{years}, whose largest is "
            f"{largest[first]:.2f} g. If it is from the decree's table, which is in g/10, divide "
            "it by 10.",
            weight=Weight.CHANGES,
        )


def _from_grid(grid: Grid, places: Array, return_periods: Sequence[float], notes: Notes) -> Array:
    if beyond := [x for x in return_periods if not RETURN_PERIODS[0] <= x <= RETURN_PERIODS[-1]]:
        span = "code's grid runs from 30 to 2,475 years, and has no spectrum for "
        span += f"{listed(f'{years:g}' for years in beyond)} years"
        if len(beyond) == len(return_periods):
            raise ValueError(f"the {span}")
        notes.add(f"The {span}.", weight=Weight.CHANGES)
    values = grid.parameters(places[:, 0], places[:, 1], return_periods)
    is_off = np.isnan(values).all(axis=(0, 2))
    where = listed((f"({lon:g}, {lat:g})" for lon, lat in places[is_off]), most=3)
    if is_off.all():
        exchanged = grid.parameters(places[:, 1], places[:, 0], [475])
        cause = _OFF_GRID
        if np.isfinite(exchanged).any():
            cause = "it is on it with the coordinates exchanged; the longitude comes first"
        raise ValueError(f"the site at {where} is off the code's grid: {cause}")
    if is_off.any():
        text = f"The code has no spectrum at {counted(int(is_off.sum()), 'site')}, {where}"
        notes.add(f"{text}: {_OFF_GRID}.", weight=Weight.CHANGES)
    notes.add(f"The code's parameters are interpolated in {grid.name}, whose ag is in {grid.unit}.")
    return values


def _ground(given: str | None, vs30: Array, classes: Array, notes: Notes) -> Array:
    is_known, is_stated = vs30 > 0, classes != ""
    by_vs30 = np.where(is_known, shapes.ground_of(vs30), 0)
    if given is not None:
        index = GROUNDS.index(given)
        if (is_stated & (classes != given)).any():
            text = f"The code's spectrum is for ground {given}, and not the sites' own EC8 classes."
            notes.add(text, weight=Weight.CHANGES)
        # E is a soil like C or D on shallow bedrock, which raises its Vs30, but not to rock's.
        differs = is_known & (by_vs30 == 0 if given == "E" else by_vs30 != index)
        if differs.any():
            first = differs.argmax()
            notes.add(
                f"The code's spectrum is for ground {given}, but the models are at a Vs30 of "
                f"{vs30[first]:g} m/s, which is ground {GROUNDS[by_vs30[first]]}: they are not "
                "for the same soil.",
                weight=Weight.CHANGES,
            )
        return np.full(len(vs30), index)
    if (vs30[is_known & ~is_stated] < _SLOWEST_GROUND).any():
        raise ValueError(
            f"the codes have no ground class for a Vs30 of {vs30[is_known].min():g} m/s, and "
            "ask for a study of the site; name a class with --ground"
        )
    ground = np.where(is_stated, np.searchsorted(GROUNDS, classes), by_vs30)
    cause = "from Vs30, which cannot show class E" if is_known.any() else "for want of a Vs30"
    if is_stated.any():
        cause = "by each site's EC8 class" + ("" if is_stated.all() else f", or else {cause}")
    letters = listed(GROUNDS[index] for index in np.unique(ground))
    notes.add(f"The code's ground is {letters}, {cause} (see --ground).")
    return ground
