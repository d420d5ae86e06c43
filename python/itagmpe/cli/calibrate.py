"""`itagmpe calibrate`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import add_folder, add_many, add_pairs
from itagmpe.cli.printing import print_ending, print_frame
from itagmpe.cli.record_arguments import add_record_options, record_keywords

SUMMARY = "Learn a region's source, path and site from small earthquakes."
_KEYWORDS = (
    *("out", "nodes", "reference_distance", "reference_station", "reference_hv", "smoothing"),
    *("bootstrap", "seed", "trt", "frequencies", "window_energy", "snr"),
)


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="records, as process takes them; or a table with the columns event_id, station_id, "
        "mag (Mw), rhypo (km), frequency (Hz) and fourier (m/s)",
    )
    command.add_argument("--method", default="weak-motion", help="weak-motion (default) or git")
    add_pairs(
        command,
        "--fix",
        "NAME=VALUE",
        "hold stress_drop (MPa), kappa (s), q0, q_exponent, spreading_near or spreading_far "
        "(-1 is 1/r), hinge (km), path_duration (s/km), shear_velocity, density or amplification",
    )
    add_many(command, "--nodes", type=float, metavar="KM", help="default: to suit the data")
    command.add_argument(
        "--reference-distance",
        type=float,
        metavar="KM",
        help="where the distance term is 0 (default: 40, or for git the nearest node)",
    )
    command.add_argument(
        "--reference-station",
        action="append",
        metavar="ID",
        help="its site term is 1; repeat it for a mean of several (default: of all stations)",
    )
    command.add_argument(
        "--reference-hv", action="store_true", help="hold that site term at the station's H/V"
    )
    command.add_argument(
        "--smoothing",
        type=float,
        metavar="WEIGHT",
        help="of the distance term's second differences (default: 0, or 2 for git)",
    )
    command.add_argument(
        "--bootstrap", type=int, default=50, metavar="N", help="resamples of events (default: 50)"
    )
    command.add_argument("--seed", type=int, default=0, help="of the resamples (default: 0)")
    command.add_argument("--trt", help="the tree's region (default: Active Shallow Crust)")
    add_folder(command)
    add_many(
        command,
        "--frequencies",
        type=float,
        metavar="HZ",
        help="at which records are measured (default: 19 from 0.4 to 18)",
    )
    command.add_argument(
        "--window-energy",
        type=float,
        metavar="PERCENT",
        help="of the S waves, at which their window closes (default: 95; Bindi et al. take 80)",
    )
    command.add_argument("--snr", type=float, help="the least signal over noise (default: 3)")
    add_record_options(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.calibrate import calibrate

    reading = record_keywords(options)
    frame = calibrate(
        options.inputs,
        options.method,
        fix=dict(options.fix),
        report=not options.no_report,
        **{name: getattr(options, name) for name in _KEYWORDS},
        **reading,
    )
    print_frame(frame, ".4g")
    print("\nlow and high are the 5th and 95th percentiles over resampled events.")
    print_ending(frame, options)
