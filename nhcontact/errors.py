"""The errors and warnings of nhcontact."""

from .text import printable_lines


class Error(Exception):
    """The root of every nhcontact error."""

    def __str__(self) -> str:
        # Messages quote names and paths, which must not command the terminal.
        return printable_lines(super().__str__())


class InputError(Error, ValueError):
    """An argument is wrong. Nothing was changed."""


class UnsupportedError(Error):
    """The scene uses something that nhcontact cannot integrate."""


class AssemblyError(Error):
    """No pose near the present one satisfies all the contacts."""


class SingularError(Error):
    """The equations of motion have no unique solution at this state."""


class NhcontactWarning(UserWarning):
    """The root of every nhcontact warning."""

    def __str__(self) -> str:
        return printable_lines(super().__str__())
