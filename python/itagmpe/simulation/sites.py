"""The sites of a simulation, from a table or the engine's site model."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.flatfiles.site_tables import read_site_table
from itagmpe.simulation.profile_file import read_profiles
from itagmpe.simulation.site_curves import SiteCurve, read_site_terms, station_named
from itagmpe.simulation.soil import Profile
from itagmpe.tabular.fields import ColumnNames, Field, Table
from itagmpe.tabular.notes import Notes, counted, listed
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.spelling import suggestion

_GROUNDS = (Field("profile", ("profile",)), Field("site_term", ("site_term",)))


@dataclass(frozen=True, eq=False)
class Site:
    """`key` seeds its noise. `vs30` is NaN if it was not given."""

    id: str
    key: str
    lon: float
    lat: float
    vs30: float
    term: SiteCurve | None = None
    profile: Profile | None = None


def read_sites(
    source: Any,
    notes: Notes,
    *,
    site_terms: Any = None,
    profiles: Any = None,
    vs30: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> tuple[list[Site], list[Path]]:
    """The sites, and the profiles' files that they name. `vs30` is the user's default."""
    names = ColumnNames(columns)
    sites = read_site_table(source, notes, names, _GROUNDS)
    terms = _terms(sites.table, sites.ids, site_terms, names, notes)
    soils, files = _profiles(sites.table, source, profiles, names, notes)
    names.check_all_used()
    for row, (term, profile) in enumerate(zip(terms, soils, strict=True)):
        if term and profile:
            cause = "the site has both a profile and a site term, which would count its soil twice"
            raise sites.table.error("profile", row, cause)
    speeds = sites.vs30(notes, vs30, np.array([each is None for each in soils]))
    return [
        Site(
            id=sites.ids[row],
            key=f"{sites.labels[row]} {sites.places[row]}",
            lon=float(sites.lons[row]),
            lat=float(sites.lats[row]),
            vs30=float(speeds[row]),
            term=terms[row],
            profile=soils[row],
        )
        for row in range(len(sites.ids))
    ], files


def _terms(
    sites: Table, ids: list[str], source: Any, names: ColumnNames, notes: Notes
) -> list[SiteCurve | None]:
    named = sites["site_term"]
    if source is None:
        if any(named):
            raise ValueError(
                f"{sites.sheet.name} names site terms; give their file with --site-terms"
            )
        return [None] * len(sites)
    curves = read_site_terms(source, names)
    terms: list[SiteCurve | None] = []
    for row, (own, name, profile) in enumerate(zip(ids, named, sites["profile"], strict=True)):
        station = station_named(name or own, curves) if name or not profile else None
        if name and station is None:
            raise sites.error(
                "site_term", row, f"there is no term of {name}{suggestion(name, curves)}"
            )
        terms.append(None if station is None else curves[station])
    used = [term for term in terms if term]
    if not used:
        raise ValueError(
            f"no site has the id of a station in the site terms ({listed(curves, 5)}); "
            "name a site's station in a column site_term"
        )
    low, high = max(x.frequency[0] for x in used), min(x.frequency[-1] for x in used)
    band = f"All cover {low:.3g} to {high:.3g} Hz; each" if low < high else "Each"
    notes.add(
        f"Calibrated terms apply at {len(used):,} of {counted(len(ids), 'site')}. {band} keeps its "
        "end values beyond its band. They hold only with the parameters calibrated with them."
    )
    return terms


def _profiles(
    sites: Table, source: Any, table: Any, names: ColumnNames, notes: Notes
) -> tuple[list[Profile | None], list[Path]]:
    """A site names a profile of `table`, or a file that lies beside the sites'."""
    named = sites["profile"]
    tabled = {} if table is None else read_profiles(table, notes, names)
    if tabled and not any(named):
        raise ValueError(
            f"no site of {sites.sheet.name} names a profile in a column called profile"
        )
    folder = Path(source).parent if is_path(source) else Path()
    found: dict[str, Profile | None] = {"": None, **tabled}
    files = []
    for row, name in enumerate(named):
        if name in found:
            continue
        candidates = (folder / name, folder / f"{name}.csv", Path(name))
        path = next((each for each in candidates if _is_file(each)), None)
        if path is None:
            elsewhere = f"a name in --profiles{suggestion(name, tabled)}"
            raise sites.error("profile", row, f"{name} is not a file in {folder}/, or {elsewhere}")
        inside = read_profiles(path, notes, names)
        if len(inside) > 1:
            cause = f"{path} has {len(inside)} profiles; give it as --profiles, and name one here"
            raise sites.error("profile", row, cause)
        [found[name]] = inside.values()
        files.append(path)
    return [found[name] for name in named], files


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name too long to be one
        return False
