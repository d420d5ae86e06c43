"""`itagmpe calibrate`."""

from argparse import ArgumentParser, Namespace

from itagmpe.calibration.settings import Measuring, Settings
from itagmpe.cli.arguments import add_folder, add_frequencies, add_pairs
from itagmpe.cli.estimates import print_estimates
from itagmpe.cli.record_arguments import add_record_options, record_keywords
from itagmpe.settings import add_flags, given

SUMMARY = "Learn a region's source, path and site from small earthquakes."
EXAMPLE = "itagmpe calibrate examples/weak_motion/amplitudes.csv --out region"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="records, as process takes them; or a table with the columns event_id, station_id, "
        "mag, rhypo (km), frequency (Hz) and fourier (m/s), and mag_type unless it is Mw",
    )
    add_pairs(
        command,
        "--fix",
        "NAME=VALUE",
        "hold stress_drop (MPa), kappa (s), q0, q_exponent, spreading_near or spreading_far "
        "(-1 is 1/r), hinge (km), path_duration (s/km), shear_velocity, density or amplification",
    )
    add_flags(command, Settings)
    command.add_argument("--trt", help="the tree's region (default: Active Shallow Crust)")
    add_folder(command)
    add_frequencies(command, "at which records are measured (default: 19 from 0.4 to 18)")
    add_flags(command, Measuring)
    add_record_options(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.calibrate import calibrate

    frame = calibrate(
        options.inputs,
        out=options.out,
        fix=dict(options.fix),
        trt=options.trt,
        frequencies=options.frequencies,
        report=not options.no_report,
        **given(options, Settings),
        **given(options, Measuring),
        **record_keywords(options),
    )
    print_estimates(frame, options)
