"""`process` on a network's stations as one miniSEED file, and as a file each. About a minute."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import obspy
from scipy import signal

import itagmpe
from timing import print_header, print_row

RATE, SECONDS, ONSET = 100, 60, 24


def station() -> obspy.Stream:
    """Three components of noise and then shaking, in µm/s²."""
    rng = np.random.default_rng(0)
    since = np.maximum(np.arange(RATE * SECONDS) / RATE - ONSET, 0) / 2
    band = signal.butter(4, (1, 8), "band", fs=RATE, output="sos")
    shaking = signal.sosfilt(band, rng.normal(size=(3, len(since))) * since * np.exp(1 - since))
    samples = np.round(2e5 * shaking + 20 * rng.normal(size=shaking.shape)).astype("int32")
    stats = {"network": "XX", "sampling_rate": RATE, "starttime": obspy.UTCDateTime(2020, 1, 1)}
    pairs = zip(samples, "ENZ", strict=True)
    return obspy.Stream([obspy.Trace(x, stats | {"channel": f"HN{axis}"}) for x, axis in pairs])


def write_network(folder: Path, count: int) -> tuple[Path, Path]:
    stream, apart, together = station(), folder / f"apart{count}", folder / f"all{count}.mseed"
    apart.mkdir()
    with together.open("wb") as file:
        for number in range(count):
            for trace in stream:
                trace.stats.station = f"S{number:03}"
            path = apart / f"{number}.mseed"
            stream.write(str(path), "MSEED", reclen=512)
            file.write(path.read_bytes())
    return apart, together


def cpu_seconds(path: Path, count: int) -> float:
    start = time.process_time()
    assert len(itagmpe.process(path, units="um/s2")) == count
    return time.process_time() - start


def main() -> None:
    warnings.simplefilter("ignore", itagmpe.AssumptionWarning)
    print_header("Stations", "A file each, s", "One file, s", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        cpu_seconds(write_network(Path(scratch), 1)[0], 1)  # the imports
        for count, rounds in ((40, 3), (400, 2)):
            paths = write_network(Path(scratch), count)
            times = [[cpu_seconds(path, count) for path in paths] for _ in range(rounds)]
            apart, together = np.min(times, axis=0)
            print_row(count, f"{apart:.2f}", f"{together:.2f}", f"{together / apart:.2f}")


if __name__ == "__main__":
    main()
