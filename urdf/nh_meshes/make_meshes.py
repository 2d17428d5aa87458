"""Write the visual meshes beside this file: `python urdf/nh_meshes/make_meshes.py`.

pybullet draws a URDF cylinder or sphere as a coarse polyhedron, and its GUI gives a link one
colour. These meshes are smooth, and their texture darkens some faces so that spin shows.
"""

import itertools
import math
from pathlib import Path

import numpy as np
from PIL import Image

Vector = tuple[float, float, float]
Face = tuple[bool, list[tuple[Vector, Vector]]]  # is it marked; each corner's position and normal

FOLDER = Path(__file__).parent


def around(turns: float, radius: float, z: float) -> Vector:
    return (radius * math.cos(math.tau * turns), radius * math.sin(math.tau * turns), z)


def cylinder(sides: int = 64) -> list[Face]:
    """Radius 1 and length 1 along z, with a marked sector about +x."""
    faces: list[Face] = []
    for side in range(sides):
        a, b = side / sides, (side + 1) / sides
        marked = min(a, 1 - b) < 1 / 16
        rim = [(a, -0.5), (b, -0.5), (b, 0.5), (a, 0.5)]
        faces.append((marked, [(around(t, 1, z), around(t, 1, 0)) for t, z in rim]))
        for z, first, second in ((0.5, a, b), (-0.5, b, a)):
            corners = [(0.0, 0.0, z), around(first, 1, z), around(second, 1, z)]
            faces.append((marked, [(corner, (0.0, 0.0, 2 * z)) for corner in corners]))
    return faces


def sphere(rings: int = 16) -> list[Face]:
    """Radius 1, with every other octant marked."""

    def point(meridian: int, ring: int) -> Vector:
        polar = math.pi * ring / rings
        return around(meridian / (2 * rings), math.sin(polar), -math.cos(polar))

    faces: list[Face] = []
    for i in range(2 * rings):
        for j in range(rings):
            corners = [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)]
            marked = (2 * i // rings + 2 * j // rings) % 2 == 1
            faces.append((marked, [(corner, corner) for corner in corners]))
    return faces


def car_body() -> list[Face]:
    """A saloon in metres, with arches about x = ±1.35. Its windows and underside are marked."""
    # Stations from tail to nose: x, and the heights of the sill, the waist and the roof.
    stations = [(-2.1, 0.42, 0.8, 0.82), (-2.0, 0.3, 0.9, 0.96), (2.0, 0.26, 0.72, 0.76)]
    stations += [(2.1, 0.36, 0.6, 0.62), (0.0, 0.24, 0.9, 1.38)]
    roof = ([-2.0, -1.5, -0.95, -0.1, 0.25, 0.95, 2.0], [0.96, 0.99, 1.34, 1.39, 1.36, 0.94, 0.76])
    waist = ([-2.0, 0.95, 1.6, 2.0], [0.9, 0.89, 0.82, 0.72])
    arches = [axle + 0.42 * math.cos(math.pi * k / 12) for axle in (-1.35, 1.35) for k in range(13)]
    for x in [*arches, *roof[0][1:-1]]:
        arch = max(0.42**2 - (abs(x) - 1.35) ** 2, 0.0) ** 0.5
        stations.append(
            (x, 0.24 + 1.2 * arch, float(np.interp(x, *waist)), float(np.interp(x, *roof)))
        )

    def section(x: float, sill: float, waist: float, roof: float) -> list[Vector]:
        wide = 0.86 - 1.4 * max(abs(x) - 2.0, 0.0) - 0.25 * max(abs(x) - 1.77, 0.0)
        half = [(wide, sill), (wide, waist), (wide - 0.04 - 0.35 * (roof - waist), roof)]
        return [(x, y, z) for y, z in half] + [(x, -y, z) for y, z in reversed(half)]

    sections = [section(*station) for station in sorted(stations)]
    polygons = [(False, sections[0][::-1]), (False, sections[-1])]
    for back, front in itertools.pairwise(sections):
        x = (back[0][0] + front[0][0]) / 2
        side, screen = -1.2 < x < -0.1 or 0 < x < 0.93, -1.5 < x < -0.95 or 0.25 < x < 0.95
        for k, marked in enumerate((False, side, screen, side, False, True)):
            polygons.append((marked, [back[k - 6], back[k - 5], front[k - 5], front[k - 6]]))
    return [(marked, [(x, normal(corners)) for x in corners]) for marked, corners in polygons]


def normal(corners: list[Vector]) -> Vector:
    area = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
    x, y, z = area / np.linalg.norm(area)
    return x, y, z


def write_obj(name: str, faces: list[Face]) -> None:
    positions: dict[str, int] = {}
    normals: dict[str, int] = {}

    def number(table: dict[str, int], vector: Vector) -> int:
        text = " ".join(f"{round(x, 4) + 0.0:g}" for x in vector)
        return table.setdefault(text, len(table) + 1)

    face_lines = []
    for marked, corners in faces:
        indices = [f"{number(positions, v)}/{1 + marked}/{number(normals, n)}" for v, n in corners]
        face_lines.append("f " + " ".join(dict.fromkeys(indices)))  # a pole's corners coincide
    lines = ["# Written by make_meshes.py", "mtllib marked.mtl", "vt 0.25 0.5", "vt 0.75 0.5"]
    lines += [f"v {text}" for text in positions] + [f"vn {text}" for text in normals]
    (FOLDER / name).write_text("\n".join([*lines, "usemtl marked", *face_lines, ""]))


if __name__ == "__main__":
    write_obj("cylinder.obj", cylinder())
    write_obj("sphere.obj", sphere())
    write_obj("car_body.obj", car_body())
    (FOLDER / "marked.mtl").write_text("newmtl marked\nKd 1 1 1\nmap_Kd marked.png\n")
    texture = Image.new("RGB", (16, 16), "white")
    texture.paste((120, 120, 120), (8, 0, 16, 16))
    texture.save(FOLDER / "marked.png")
