"""`nhcontact inspect`: show the wheels of a model, and the lines that declare them."""

import argparse


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the subcommand."""
    parser = subparsers.add_parser(
        "inspect",
        help="show the wheels in a URDF, SDF or MJCF file, and the lines that declare them",
        description="Print the wheels and casters that scene.add_wheels finds on each robot in a "
        "file, what it passes over and why, and the Python lines that declare the same contacts. "
        "Exits with 2 if pybullet cannot load the file, even as a copy in UTF-8 with LF line ends.",
    )
    parser.add_argument(
        "robot",
        metavar="FILE",
        help="a URDF, SDF or MJCF file, a path in pybullet_data (husky/husky.urdf) or a shipped "
        "model (mecanum)",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from .inspection import inspect

    inspect(arguments.robot)
    return 0
