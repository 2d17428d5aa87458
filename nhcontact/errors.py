"""The errors and warnings of nhcontact."""


class Error(Exception):
    """The root of every nhcontact error."""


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
