"""`nhcontact demo`: watch a ready-made scene in pybullet's GUI, or film it."""

import argparse
import math
from pathlib import Path

from .demos.scenes import DEMOS


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the subcommand."""
    listing = "\n".join(f"  {name:<12}{set_up.__doc__}" for name, set_up in DEMOS.items())
    parser = subparsers.add_parser(
        "demo",
        help="watch a ready-made scene, or film it as a GIF",
        description="Play a scene in pybullet's GUI in real time, until the window is closed.",
        epilog=f"demos:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("name", metavar="NAME", choices=DEMOS, help=", ".join(DEMOS))
    parser.add_argument(
        "--gif", type=Path, metavar="FILE", help="write an animation instead; needs no screen"
    )
    parser.add_argument(
        "--seconds",
        type=_seconds,
        metavar="S",
        help="stop after this much simulated time (default: a GIF holds one run; the GUI repeats)",
    )
    parser.set_defaults(run=_run)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number, such as 2.5")
    return seconds


def _run(arguments: argparse.Namespace) -> int:
    from .demos import film, window

    if arguments.gif is None:
        window.play(arguments.name, arguments.seconds or math.inf)
    else:
        film.record(arguments.name, arguments.gif, arguments.seconds)
    return 0
