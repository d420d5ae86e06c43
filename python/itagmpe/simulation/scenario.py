"""An earthquake's records at any site and trial."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.geometry import sphere
from itagmpe.geometry.rupture import Rupture
from itagmpe.simulation.dsm import Dsm
from itagmpe.simulation.exsim import Exsim
from itagmpe.simulation.paths import Receiver
from itagmpe.simulation.point import PointSource
from itagmpe.simulation.shaping import Ground, Shaper, Spectra
from itagmpe.simulation.sites import Site
from itagmpe.simulation.source import Onset, Source
from itagmpe.waveforms.reading.values import mechanism_of
from itagmpe.waveforms.records import Distances, Event, Record, Station


@dataclass(frozen=True, eq=False)
class Place:
    """A site, as the fault sees it."""

    site: Site
    receiver: Receiver
    ground: Ground


class TimeSeries(NamedTuple):
    """Two horizontal accelerations in cm/s². `start` is in seconds from the start of rupture."""

    first: Array
    second: Array
    dt: float
    start: float

    @property
    def time(self) -> Array:
        return self.start + self.dt * np.arange(len(self.first))


class Scenario:
    def __init__(self, rupture: Rupture, source: Source) -> None:
        self.source, self.settings = source, source.settings
        methods: dict[str, type[PointSource | Exsim | Dsm]]
        methods = {"point": PointSource, "exsim": Exsim, "dsm": Dsm}
        self.method = methods[self.settings.method](source)
        self.spectra = Spectra(source)
        surface = rupture.surface
        self._event = Event(
            id=f"{self.settings.method}-M{rupture.mag:g}-{_fingerprint(rupture, source)}",
            mw=rupture.mag,
            mechanism=mechanism_of("", rupture.rake),
            strike=round(surface.strike, 2),
            dip=round(surface.dip, 2),
            rake=rupture.rake,
            z_top=round(surface.ztor, 3),
            length=round(source.fault.length, 3),
            width=round(surface.width, 3),
        )

    def __getstate__(self) -> dict[str, object]:
        """Without what it has cached."""
        fresh = {"method": type(self.method)(self.source), "spectra": Spectra(self.source)}
        return vars(self) | fresh

    def receiver(self, place: Place, onset: Onset) -> Receiver:
        if not self.settings.random_hypocentre:
            return place.receiver
        repi = float(sphere.great_circle(*onset.hypocentre[:2], place.site.lon, place.site.lat))
        moved = {"repi": repi, "rhypo": math.hypot(repi, onset.hypocentre.depth)}
        return replace(place.receiver, distances={**place.receiver.distances, **moved})

    def series(self, place: Place, trials: Iterable[int]) -> Iterator[TimeSeries]:
        source, method = self.source, self.method
        is_random = source.given_slip is None
        # In EXSIM, slip only rescales the bursts. In DSM it reshapes the window.
        reshapes = is_random and isinstance(method, Dsm)
        shaper = None
        for trial in trials:
            if shaper is None or reshapes or self.settings.random_hypocentre:
                onset = source.onset(trial)
                slip = source.slip(trial) if reshapes else source.base_slip
                bursts = method.bursts(self.receiver(place, onset), onset, slip)
                shaper = Shaper(self.spectra, bursts, place.ground)
            gains = None
            if is_random and isinstance(method, Exsim):
                gains = method.shares(source.slip(trial)) / shaper.bursts.shares
            first, second = (
                shaper.draw(source.seed_of("noise", trial, component, place.site.key), gains)
                for component in "UV"
            )
            yield TimeSeries(first, second, self.settings.dt, shaper.start)

    def ids(self, place: Place, trial: int) -> tuple[str, str]:
        """The event's and the record's. Each trial is an event of its own."""
        event = f"{self._event.id}-{trial}"
        return event, f"{event}.{place.site.id}"

    def record(self, place: Place, trial: int) -> Record:
        """Without its components."""
        event_id, record_id = self.ids(place, trial)
        site, onset = place.site, self.source.onset(trial)
        lon, lat, depth = onset.hypocentre
        event = replace(self._event, id=event_id, lon=lon, lat=lat, depth=depth)
        azimuth = float(sphere.azimuth(lon, lat, site.lon, site.lat))
        return Record(
            id=record_id,
            event=event,
            station=Station(code=site.id, lon=site.lon, lat=site.lat, vs30=site.vs30),
            distances=Distances(**self.receiver(place, onset).distances, azimuth=azimuth),
            dt=self.settings.dt,
            simulated=True,
            processing=self.settings.method,
        )

    def apparent_corner(self, place: Place, trial: int) -> tuple[float, float]:
        """DSM's corner frequency, and 1 if it was capped or else 0. NaN for another method."""
        if not isinstance(self.method, Dsm):
            return math.nan, math.nan
        corner, is_capped = self.method.corner(place.receiver, self.source.onset(trial))
        return corner, float(is_capped)


def _fingerprint(rupture: Rupture, source: Source) -> str:
    """Tells apart runs that differ in anything but their sites and number of trials."""
    numbers = [*rupture.parameters().values(), source.fault.length]
    slip = None if source.given_slip is None else source.given_slip.round(6).tolist()
    parameters = sorted(source.spectrum.parameters.items())
    described = np.round(numbers, 4).tolist(), source.settings, slip, source.spectrum.distance
    return hashlib.blake2b(repr((described, parameters)).encode(), digest_size=4).hexdigest()
