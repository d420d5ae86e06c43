"""The columns that several kinds of table share, each with its one list of headers."""

from itagmpe.tabular.fields import Field


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


EVENT = Field("event_id", _words("event_id eventid evt_id evid_inst evid eqid event"))
STATION = Field(
    "station_id", _words("station_id station_code sta_id station sta code"), is_code=True
)
# Where each row is a place, its id may go by a plainer name.
SITE = STATION.also("custom_site_id", "site_id", "id", "name", "site")
NETWORK = Field("network", _words("network_code network net"), is_code=True)
LOCATION = Field("location", _words("location_code location loc"), is_code=True)

_LONS, _LATS = _words("lon longitude long"), _words("lat latitude")
LON = Field(
    "lon", _words("st_longitude station_longitude slon stlo") + _LONS, "degrees", (-180, 360)
)
LAT = Field("lat", _words("st_latitude station_latitude slat stla") + _LATS, "degrees", (-90, 90))
EVENT_LON = Field(
    "lon", _words("ev_longitude event_longitude hypo_lon elon evlo") + _LONS, "degrees", (-180, 360)
)
EVENT_LAT = Field(
    "lat", _words("ev_latitude event_latitude hypo_lat elat evla") + _LATS, "degrees", (-90, 90)
)

VS30 = Field("vs30", _words("vs30 vs_30 vs,30"), "m/s")
EC8 = Field("ec8", _words("ec8_code ec8 ec8_class site_class"))
FREQUENCY = Field("frequency", _words("frequency freq"), "Hz", (0, 1e4))
