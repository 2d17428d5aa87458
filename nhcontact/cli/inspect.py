"""`nhcontact inspect`: show the wheels of a model, or the curves of a tyre.

pybullet cannot load a file that is saved as UTF-16 or UTF-32, or whose lines end in CR alone. The
command then warns, reports on a temporary converted copy, and exits with 0. The lines that it
prints name the user's own file, which has to be saved as UTF-8 before they run.
"""

import argparse

from ..errors import InputError


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the subcommand."""
    parser = subparsers.add_parser(
        "inspect",
        help="show the wheels in a URDF, SDF or MJCF file, or the curves of a .tir file",
        description="Print the wheels and casters that scene.add_wheels finds on each robot in a "
        "file, what it passes over and why, and the Python lines that declare the same contacts. "
        "Exits with 2 if pybullet cannot load the file, even as a copy in UTF-8 with LF line ends. "
        "For a .tir file, print the tyre's key figures and what it lacks, and plot its curves.",
    )
    parser.add_argument(
        "robot",
        metavar="FILE",
        help="a URDF, SDF, MJCF or .tir file, a path in pybullet_data (husky/husky.urdf) or a "
        "shipped model (mecanum, car.tir)",
    )
    parser.add_argument(
        "--plot",
        metavar="PICTURE",
        help="where to save a tyre's curves (default: NAME_curves.png, in the current folder)",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    if arguments.robot.lower().endswith(".tir"):
        from .tyre_inspection import inspect_tyre

        inspect_tyre(arguments.robot, arguments.plot)
        return 0
    if arguments.plot is not None:
        raise InputError("--plot is for the curves of a .tir file. Leave it out for a robot.")
    from .inspection import inspect

    inspect(arguments.robot)
    return 0
