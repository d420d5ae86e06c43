"""`itagmpe hv`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import add_folder, add_frequencies
from itagmpe.cli.printing import print_ending, print_table
from itagmpe.cli.record_arguments import (
    add_paths,
    add_record_options,
    print_rejected,
    record_keywords,
)
from itagmpe.settings import add_flags, given
from itagmpe.waveforms.hv_settings import HvSettings

SUMMARY = "Compute stations' H/V ratios from ambient noise or earthquakes."
EXAMPLE = "itagmpe hv examples/records --out hv"


def add_arguments(command: ArgumentParser) -> None:
    add_paths(command)
    add_flags(command, HvSettings)
    add_frequencies(
        command, "the curve's two ends, Hz (default: 0.3 40 for noise, 0.4 18 for earthquakes)"
    )
    add_record_options(command)
    add_folder(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.hv import hv

    frame = hv(
        options.paths,
        out=options.out,
        **given(options, HvSettings),
        frequencies=options.frequencies,
        report=not options.no_report,
        **record_keywords(options),
    )
    peaks = frame.attrs["peaks"]
    names = [
        "station_id",
        "peak_frequency",
        "peak_amplitude",
        "reliable",
        "clear",
        "windows",
        "method",
    ]
    if all(peak["method"] != "noise" for peak in peaks):
        names = [name for name in names if name not in ("reliable", "clear")]
    print_table(names, [[_shown(peak, name) for name in names] for peak in peaks], ".4g")
    print("Frequencies are in Hz.")
    print_rejected(frame)
    print_ending(frame, options)


def _shown(peak: dict[str, object], name: str) -> object:
    words: dict[object, str] = {0: "no", 1: "yes"}
    return words.get(peak[name], "") if name in ("reliable", "clear") else peak[name]
