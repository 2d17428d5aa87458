"""The errors and warnings of nhcontact."""

import sys
import traceback
import warnings

from .text import printable_lines

_CALLED_BY_US = {"nhcontact", "numpy", "scipy", "numba", "llvmlite", *sys.stdlib_module_names}


class Error(Exception):
    """The root of every nhcontact error. Its message gives the cause and a fix.

    It is raised itself where no subclass fits, as when a motion diverges or a search finds nothing.

    Examples:
        >>> try:
        ...     nh.Ball(robot, radius=0.1).force
        ... except nh.Error as error:
        ...     print(error)
        This Ball is in no scene: ...
    """

    _bodies: tuple[int, ...] = ()  # the bodies whose step failed, if it was a step

    def __str__(self) -> str:
        # Messages quote names and paths, which must not send escape codes to the terminal.
        return printable_lines(super().__str__())


class InputError(Error, ValueError):
    """An argument is wrong, or names no body or link. Nothing was changed.

    It is a `ValueError` too.

    Examples:
        >>> nh.Ball(robot, radius=-1)
        Traceback (most recent call last):
        nhcontact.errors.InputError: radius must be zero or positive, not -1.
    """


class UnsupportedError(Error):
    """The scene uses a feature of pybullet that nhcontact cannot integrate, or is too large.

    That is a contact on a soft body or on one in maximal coordinates, a planar joint, a body of
    more than 127 links, or more than 256 velocities or 768 constraint rows in bodies that are
    joined. A plain scene also refuses `numSubSteps`, real-time mode and DC motors. Under
    `nh.install(strict=True)`, each fall-back raises it.

    Examples:
        >>> rigid = p.loadURDF(nh.urdf_path("ball"), (0, 2, 0.1), useMaximalCoordinates=True)
        >>> scene.add(nh.Ball(rigid, radius=0.1))
        Traceback (most recent call last):
        nhcontact.errors.UnsupportedError: ...
    """


class AssemblyError(Error):
    """No pose near the present one satisfies all the ideal contacts, or closes a loop.

    Check the contacts' radii and centres, or give them friction so that they can lift off.

    Examples:
        >>> ball = load("ball", (0, 2, 0.1))
        >>> scene.add(nh.Ball(ball, radius=0.1), nh.Ball(ball, radius=0.2))
        Traceback (most recent call last):
        nhcontact.errors.AssemblyError: The contacts cannot be assembled...
    """


class SingularError(Error):
    """The equations of motion have no unique solution at this state.

    An ideal disc lies flat, a blade points along the ground's normal, or a motion moves no mass. A
    step that raises it leaves the body where that step began.

    Examples:
        >>> flat = load("disc", (0, 2, 0.3))
        >>> scene.add(nh.Disc(flat, radius=0.3, axis=(0, 0, 1)))
        Traceback (most recent call last):
        nhcontact.errors.SingularError: ... is in a singular pose...
    """


class NhcontactWarning(UserWarning):
    """The category of every nhcontact warning. It points at the line of your program.

    Examples:
        >>> import warnings
        >>> warnings.simplefilter("error", nh.NhcontactWarning)  # Stop at the first one.
    """

    def __str__(self) -> str:
        return printable_lines(super().__str__())


def warn(message: str) -> None:
    """Warn at the nearest line that is the user's, however deep in nhcontact this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "nhcontact":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NhcontactWarning, stacklevel=level)


def is_our_failure(error: Exception) -> bool:
    """Whether an error came from our code or libraries, and is not a warning turned into an error.

    A program's signal handlers run within our code too. Their errors have to reach the program.
    """
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    package = frames[-1].f_globals.get("__name__", "").partition(".")[0] if frames else "nhcontact"
    return package in _CALLED_BY_US and not isinstance(error, Warning)
