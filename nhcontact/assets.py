"""The URDF files that ship with nhcontact."""

from pathlib import Path

import nhcontact_urdf

from .errors import InputError


def urdf_path(name: str) -> str:
    """Return the path of a shipped model, such as "disc", for `pybullet.loadURDF`.

    "car.tir" is the file of the car's tyre, for `MagicFormula.load`.
    """
    folder = Path(nhcontact_urdf.__file__).parent
    models = {path.stem: path for path in folder.glob("*.urdf")}
    models |= {path.name: path for path in folder.glob("*.tir")}
    stem = str(name).removesuffix(".urdf").replace("-", "_")
    if stem not in models:
        raise InputError(f"No model is named {name!r}. Choose from: {', '.join(sorted(models))}.")
    return str(models[stem])
