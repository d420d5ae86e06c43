"""Puts the sites beside the fault, on their ground, and notes what the parameters cannot honour."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from itagmpe.geometry.rupture import Rupture
from itagmpe.prediction import outside_ranges
from itagmpe.simulation.paths import Receiver, are_matched
from itagmpe.simulation.scenario import Place, Scenario
from itagmpe.simulation.shaping import Ground
from itagmpe.simulation.sites import Site
from itagmpe.simulation.source import Source
from itagmpe.tabular.notes import Notes, Weight, counted

FARTHEST = 2000.0
DEFAULT_VS30 = 800.0


def place_sites(
    sites: Sequence[Site], vs30: float | None, rupture: Rupture, source: Source, notes: Notes
) -> list[Place]:
    """`vs30` is for the sites that have none."""
    lons, lats = np.array([(site.lon, site.lat) for site in sites]).T
    # To a millimetre, because numpy's last digit can depend on the other sites in the array.
    distances = {name: x.round(6) for name, x in rupture.distances(lons, lats).items()}
    positions = source.fault.local(lons, lats).round(6)
    if distances["rjb"].max() > FARTHEST:
        index = int(np.argmax(distances["rjb"] > FARTHEST))
        raise ValueError(
            f"the site {sites[index].id} is {distances['rjb'][index]:,.0f} km from the fault, past "
            f"the limit of {FARTHEST:,.0f} km; are lon and lat exchanged?"
        )
    model = source.spectrum.model
    if beyond := outside_ranges(
        "The model", model.ranges, {"mag": np.array(source.mag), **distances}
    ):
        notes.add(f"{beyond}.", "range", Weight.CHANGES)
    _note_distances(source, notes)
    _note_grounds(sites, vs30, source, notes)
    ringing = {each: each.ringing() for each in {site.profile for site in sites} if each}
    places = []
    for index, (site, position) in enumerate(zip(sites, positions, strict=True)):
        if math.isnan(site.vs30):
            site = replace(site, vs30=site.profile.vs30 if site.profile else vs30 or DEFAULT_VS30)
        if site.profile:
            ground = Ground(float(site.profile.vs[-1]), None, site.profile, ringing[site.profile])
        elif site.term or not source.spectrum.uses_vs30:
            ground = Ground(term=site.term)
        else:
            ground = Ground(site.vs30)
        own = {name: float(values[index]) for name, values in distances.items()}
        places.append(Place(site, Receiver(position, own), ground))
    return places


def note_apparent_corners(scenario: Scenario, places: Sequence[Place], notes: Notes) -> None:
    """In DSM, a fault too large or small for the stress drop moves every high frequency."""
    some = places[:: len(places) // 100 + 1]
    corner = float(np.median([scenario.apparent_corner(place, 1)[0] for place in some]))
    level = (corner / scenario.source.corner) ** 2
    if level < 1 / 1.5 or level > 1.5:
        notes.add(
            f"DSM's corner is typically {corner:.2g} Hz here, and the parameters' own "
            f"{scenario.source.corner:.2g} Hz: its high frequencies are about {level:.2g} "
            "times theirs.",
            "corner",
            Weight.CHANGES,
        )


def _note_distances(source: Source, notes: Notes) -> None:
    spectrum = source.spectrum
    depth = spectrum.parameters["pseudo_depth"]
    measure = spectrum.distance + (f" with a pseudo-depth of {depth:.3g} km" if depth else "")
    if source.settings.method == "point":
        return
    if are_matched(source):
        notes.add(
            f"The parameters' distance is {measure}. The distances to the parts of the fault are "
            "scaled at each site to give the energy of that one distance (see "
            "--subfault-distances)."
        )
    elif depth or spectrum.distance in ("rjb", "repi"):
        notes.add(
            f"The parameters' distance, {measure}, is taken to each part of the fault as to a "
            "small earthquake (see --subfault-distances)."
        )


def _note_grounds(sites: Sequence[Site], vs30: float | None, source: Source, notes: Notes) -> None:
    plain = [site for site in sites if not (site.profile or site.term)]
    uses_vs30 = source.spectrum.uses_vs30
    if not uses_vs30 and any(vs30 or not math.isnan(site.vs30) for site in plain):
        notes.add(
            "The parameters have no term for Vs30: the sites' vs30 is written to the flatfile, "
            "but does not change their motion.",
            "vs30",
            Weight.CHANGES,
        )
    unknown = sum(math.isnan(site.vs30) and not site.profile for site in sites)
    if unknown and vs30 is None:
        use = "assumed" if uses_vs30 else "written to the flatfile, and does not change the motion"
        notes.add(
            f"No vs30 at {counted(unknown, 'site')}: {DEFAULT_VS30:g} m/s is {use} (see --vs30)."
        )
    if uses_vs30 and any(site.term for site in sites):
        notes.add("A site's calibrated term takes the place of the parameters' term for its vs30.")
    if layered := sum(site.profile is not None for site in sites):
        rock = " for the half-space's Vs, not the site's vs30" if uses_vs30 else ""
        notes.add(
            f"At {counted(layered, 'site')} a linear soil column stands on the motion that the "
            f"parameters give{rock}. Their amplification and kappa should be those of bedrock."
        )
