"""Write the bicycle's spoked wheel beside this file: `python urdf/nh_meshes/make_wheel.py`."""

from pathlib import Path

import numpy as np

TYRE = 0.05  # the radius of its cross-section, on a wheel of radius 1 about z
Z = np.array([0.0, 0.0, 1.0])


def radial(angle: float) -> np.ndarray:
    return np.array([np.cos(angle), np.sin(angle), 0.0])


def turn(parts: int) -> np.ndarray:
    return np.arange(parts) * 2.0 * np.pi / parts


def ring(center: np.ndarray, first: np.ndarray, radius: float, sides: int) -> list[np.ndarray]:
    """Positions and normals around a circle in the plane of `first` and z."""
    normals = [np.cos(a) * first + np.sin(a) * Z for a in turn(sides)]
    return [np.concatenate([center + radius * normal, normal]) for normal in normals]


def tubes() -> list[list[list[np.ndarray]]]:
    """The tyre and the spokes, each as a run of rings."""
    tyre = [ring((1.0 - TYRE) * radial(a), radial(a), TYRE, 8) for a in [*turn(48), 0.0]]
    spokes = [
        [ring(end * radial(a), radial(a - np.pi / 2), 0.01, 4) for end in (TYRE - 1.0, 1.0 - TYRE)]
        for a in turn(12)[:6]
    ]
    return [tyre, *spokes]


def write_obj() -> None:
    corners: list[np.ndarray] = []
    faces = []
    for tube in tubes():
        first, sides = len(corners) + 1, len(tube[0])
        corners += [corner for each in tube for corner in each]
        for start in range(first, first + sides * (len(tube) - 1), sides):
            for side in range(sides):
                a, b = start + side, start + (side + 1) % sides
                faces.append("f " + " ".join(f"{i}//{i}" for i in (a, a + sides, b + sides, b)))
    text = [[f"{round(x, 4) + 0.0:g}" for x in corner] for corner in corners]
    lines = ["# Written by make_wheel.py", *(f"v {' '.join(each[:3])}" for each in text)]
    lines += [f"vn {' '.join(each[3:])}" for each in text]
    Path(__file__).with_name("wheel.obj").write_text("\n".join([*lines, *faces, ""]))


if __name__ == "__main__":
    write_obj()
