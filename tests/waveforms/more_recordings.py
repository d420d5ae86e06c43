"""Synthetic files in the formats of surveys, engineers and data centres, and ways to read them."""

import numpy as np
import pytest
from recordings import DT, QUAKEML, SQUARE, motion, stationxml, write_stream

import itagmpe
from itagmpe.tabular.notes import Notes
from itagmpe.waveforms import assembling
from itagmpe.waveforms.options import RecordSettings
from itagmpe.waveforms.pipeline import find_records

MOTION = motion()
BAND = (0.1, 39)
CODES = ("HNE", "HNN", "HNZ")
# 2020-01-01 at 00:00 UTC.
MIDNIGHT = 1_577_836_800
PLACES = {"stla": 42.2, "stlo": 13, "evla": 42, "evlo": 13, "evdp": 10, "mag": 5, "imagtyp": 55}


def found(paths, **options):
    """The records before their samples are read, and the rejections."""
    return find_records(paths, RecordSettings(**options), Notes(), noise=True)


def described(paths, **options):
    every = found(paths, **options)
    assert every.rejected == []
    return [each.record for each in every.pending]


def samples_of(pending):
    """As the file has them, in the order east, north, up."""
    loaded = assembling.load(pending)
    letters = assembling.by_letter(pending.channels)
    return np.array([loaded[letters[x]].series.samples for x in "UVW" if x in letters])


def processed(paths, **options):
    return itagmpe.process(paths, **{"periods": [0.3], "band": BAND} | options)


def write_sac(folder, headers=({}, {}, {}), codes=CODES, samples=MOTION, name="", **options):
    return [
        write_stream(
            folder / f"{name}{i}.sac", [(code, x)], sac=PLACES | own, dtype="f4", **options
        )
        for i, (code, x, own) in enumerate(zip(codes, samples, headers, strict=False))
    ]


def write_counts(folder, inventory=None, **options):
    """A station of 10,000 counts for each cm/s², in event E1."""
    (folder / "event.xml").write_text(QUAKEML)
    if inventory != "":
        (folder / "station.xml").write_text(inventory or stationxml())
    return write_stream(folder / "counts", zip(CODES, MOTION * 1e4, strict=True), **options)


def table(columns, layout="%.6f", delimiter=" "):
    return "".join(delimiter.join(layout % x for x in row) + "\n" for row in np.transpose(columns))


def saf_text(components, names=("V", "N", "E"), **changes):
    east, north, up = components
    keys = {"STA_CODE": "GEOBOX", "START_TIME": "2020 1 01 00 00 00.000", "SAMP_FREQ": 1 / DT}
    keys |= {"NDAT": f"{len(up):010}", "UNITS": "Counts", "CLIPPING SAMPLES": "0 0 0", "STA_X": ""}
    keys |= {f"CH{i}_ID": name for i, name in enumerate(names)} | changes
    header = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return (
        "SESAME ASCII data format (saf) v. 1   (this line must not be modified)\n"
        f"####   ###   ###  #\n# SAMP_FREQ = 7\n{header}####--------\n{table([up, north, east])}"
    )


def tromino_text(components):
    east, north, up = components
    return (
        "Site ID:  \tForlì, 1\n\nSampling rate:  \t 100 Hz\n"
        "Start recording: \t02/01/2020 00:30:00\nTrace length: \t0h00'10''\n"
        "Channel labels:\t\n\tNORTH SOUTH\n\tEAST  WEST\n\tUP    DOWN\n\n"
        "Start recording: (UTC time synchronized to the first recording sample): \t23:30:00.000\n"
        "Latitude:  \t42°12.0000 N\nLongitude: \t013°30.0000 W\n\n"
        "NS         EW         Z          Time_mar\n[mm/s]     [mm/s]     [mm/s]     [count]\n\n"
    ) + table([north, east, up, 0 * up])


def afad_text(components):
    east, north, up = components
    peaks = np.abs([north, east, up]).max(axis=1)
    return (
        "STRONG GROUND MOTION RECORDS OF TURKIYE\nPLACE : DÜZCE\n"
        "EARTHQUAKE DATE : 2020/01/02 00:00:20 (GMT)\nEPICENTER COORDINATES : 42.00000N-13.00000E\n"
        "EARTHQUAKE DEPTH (km) : 10.0\nEARTHQUAKE MAGNITUDE : 5.0 ML\nSTATION ID : 8101\n"
        "STATION COORDINATES : 42.20000N-13.00000E\n"
        f"RECORD TIME : 02/01/2020 00:00:00.000000 (GMT)\nNUMBER OF DATA : {len(up)}\n"
        f"SAMPLING INTERVAL (sec) : {DT}\n"
        "RAW PGA VALUES (gal) : (N-S) {:.6f} (E-W) {:.6f} (U-D) {:.6f}\n".format(*peaks)
        + "Credit\n       N-S          E-W          U-D\n"
    ) + table([north, east, up], "%12.6f", "")


def write_asdf(path, components, units="cm/s^2"):
    h5py = pytest.importorskip("h5py")
    pytest.importorskip("obspy")
    with h5py.File(path, "w") as file:
        file["QuakeML"] = np.frombuffer(QUAKEML.encode() + b"   ", "i1")
        file["Waveforms/XX.AAA/StationXML"] = np.frombuffer(stationxml().encode(), "i1")
        for code, samples in zip(CODES, components, strict=False):
            for tag, unit in ((f"{code}_a", units), (f"{code}_v", "cm/s")):
                name = f"Waveforms/XX.AAA/XX.AAA..{code}__2020-01-01T00:00:00__2020-01-01__{tag}"
                file[name] = samples.astype("f4")
                file[name].attrs.update(sampling_rate=1 / DT, starttime=MIDNIGHT * 10**9)
                file[name].attrs["event_id"] = np.bytes_(b"smi:a/query?eventId=E1")
                file[name := f"AuxiliaryData/Headers/XX_AAA/{tag}"] = [0]
                file[name].attrs.update(units=unit, vs30_m_s=500.0, low_cut_frequency_hz=0.1)
    return path


def poles_and_zeros_text(channel, constant=1e6, comments=True):
    """An accelerometer of `constant` counts for each m/s², whose zeros are left unwritten."""
    names = "* NETWORK   (KNETWK): XX\n* STATION    (KSTNM): AAA\n* LOCATION   (KHOLE):\n"
    names += f"* CHANNEL   (KCMPNM): {channel}\n* START : 2019-01-01T00:00:00\n* DIP : 90.0\n"
    names += "* END : 2599-12-31T23:59:59\n* INPUT UNIT : M\n"
    body = f"ZEROS 2\nPOLES 1\n -1.0e+06 +0.0e+00\nCONSTANT {constant * 1e6:e}\n"
    return names + body if comments else body


def resp_text(channel):
    """An accelerometer of a million counts for each m/s²."""
    return f"""#
B050F03     Station:     AAA
B050F16     Network:     XX
B052F03     Location:    ??
B052F04     Channel:     {channel}
B052F22     Start date:  2019,001,00:00:00
B052F23     End date:    No Ending Time
#
B053F03     Transfer function type:                A [Laplace Transform (Rad/sec)]
B053F04     Stage sequence number:                 1
B053F05     Response in units lookup:              M/S**2 - Acceleration
B053F06     Response out units lookup:             COUNTS - Digital Counts
B053F07     A0 normalization factor:               1
B053F08     Normalization frequency:               1
B053F09     Number of zeroes:                      0
B053F14     Number of poles:                       0
#
B058F03     Stage sequence number:                 1
B058F04     Gain:                                  1.000000E+06
B058F05     Frequency of gain:                     1.000000E+00 HZ
B058F06     Number of calibrations:                0
#
B058F03     Stage sequence number:                 0
B058F04     Sensitivity:                           1.000000E+06
B058F05     Frequency of sensitivity:              1.000000E+00 HZ
B058F06     Number of calibrations:                0
"""


def arclink_text():
    """A sensor of 10 V for each m/s², and a digitiser of 100,000 counts for each V."""
    start, rate = (
        'start="2019-01-01T00:00:00Z"',
        'sampleRateNumerator="100" sampleRateDenominator="1"',
    )
    place = f'{start} latitude="42.2" longitude="13" elevation="0"'
    streams = "".join(
        f'<stream code="{code}" {start} {rate} datalogger="D" sensor="S" depth="0" dip="{dip}" '
        f'azimuth="{azimuth}" gain="1000000" gainFrequency="1" gainUnit="M/S**2"/>'
        for code, azimuth, dip in SQUARE
    )
    return f"""<?xml version="1.0" encoding="utf-8"?>
    <inventory xmlns="http://geofon.gfz-potsdam.de/ns/Inventory/1.0/">
    <network code="XX" {start}><station code="AAA" {place}>
    <sensorLocation code="" {place}>{streams}</sensorLocation></station></network>
    <datalogger publicID="D" gain="100000" maxClockDrift="0"><decimation {rate}/></datalogger>
    <sensor publicID="S" response="ResponsePAZ#1" unit="M/S**2"/>
    <responsePAZ publicID="ResponsePAZ#1" type="A" gain="10" gainFrequency="1" numberOfPoles="1"
    numberOfZeros="0" normalizationFactor="1000000" normalizationFrequency="1">
    <zeros/><poles>(-1000000,0)</poles></responsePAZ></inventory>"""
