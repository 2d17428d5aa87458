"""The URDF files that ship with nhcontact."""

from pathlib import Path

import nhcontact_urdf

from .errors import InputError


def urdf_path(name: str) -> str:
    """Find a model that comes with nhcontact.

    Load it with `flags=p.URDF_USE_INERTIA_FROM_FILE`. The file's opening comment says where to
    place it and which contacts it takes.

    | Kind | Names |
    |---|---|
    | Classical systems | `sleigh`, `disc`, `ball`, `rattleback`, `ezyroller`, `bicycle` |
    | Robots | `diff_drive`, `mecanum`, `omni_base`, `balancer`, `ballbot`, `snake`, `car` |
    | A tyre, for `nh.MagicFormula.load` | `car.tir` |

    Args:
        name: One of those, with or without ".urdf".

    Returns:
        The file's path.

    Raises:
        InputError: No model has that name.

    Examples:
        >>> nh.urdf_path("bicycle")
        '...bicycle.urdf'
    """
    folder = Path(nhcontact_urdf.__file__).parent
    models = {path.stem: path for path in folder.glob("*.urdf")}
    models |= {path.name: path for path in folder.glob("*.tir")}
    stem = str(name).removesuffix(".urdf").replace("-", "_")
    if stem not in models:
        raise InputError(f"No model is named {name!r}. Choose from: {', '.join(sorted(models))}.")
    return str(models[stem])
