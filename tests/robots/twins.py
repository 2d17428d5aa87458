"""One cart, written as URDF, SDF and MJCF."""

import math

from robots.building import Urdf, cylinder, sphere

SIDES = {"left": 0.2, "right": -0.2}
SDF_FLOOR = """<model name="floor"><static>1</static><pose>0 0 {top} 0 0 0</pose><link name="slab">
<collision name="c"><pose>0 0 -0.5 0 0 0</pose><geometry><box><size>20 20 1</size></box></geometry>
</collision></link></model>"""
MJCF_FLOOR = '<geom name="floor" type="plane" size="5 5 1" pos="0 0 {top}"/>'
MJCF_TYRES = {
    "quat": 'type="cylinder" size="{radius} 0.02" quat="0.7071067811865476 0.7071067811865476 0 0"',
    "fromto": 'type="cylinder" size="{radius}" fromto="0 -0.02 0 0 0.02 0"',
}


def urdf_cart(folder):
    cart = Urdf(folder)
    for name, y in SIDES.items():
        cart.add(name, cylinder(), (0.1, y, 0))
    return cart.add("skid", sphere(0.03), (-0.15, 0, -0.07), joint="fixed").write()


def sdf_cart(name="cart", place=(0, 0, 0.1), yaw=0.0, radius=0.1, tyre=None):
    def link(name, pose, mass, geometry, turn=0.0):
        return (
            f'<link name="{name}"><pose>{pose} 0 0 0</pose><inertial><mass>{mass}</mass><inertia>'
            f"<ixx>0.01</ixx><iyy>0.01</iyy><izz>0.01</izz></inertia></inertial>\n"
            f'<collision name="c"><pose>0 0 0 {turn} 0 0</pose><geometry>{geometry}</geometry>'
            "</collision></link>"
        )

    def joint(child, kind, axis=""):
        ends = f"<parent>chassis</parent><child>{child}</child>"
        return f'<joint name="{child}_joint" type="{kind}">{ends}{axis}</joint>'

    tyre = tyre or f"<cylinder><radius>{radius}</radius><length>0.04</length></cylinder>"
    axis = "<axis><xyz>0 1 0</xyz><limit><lower>-1e16</lower><upper>1e16</upper></limit></axis>"
    lines = [
        f'<model name="{name}"><pose>{" ".join(map(str, place))} 0 0 {yaw}</pose>',
        link("chassis", "0 0 0", 4, "<box><size>0.4 0.3 0.08</size></box>"),
        *(link(side, f"0.1 {y} 0", 0.2, tyre, math.pi / 2) for side, y in SIDES.items()),
        link("skid", f"-0.15 0 {0.03 - radius}", 0.2, "<sphere><radius>0.03</radius></sphere>"),
        *(joint(side, "revolute", axis) for side in SIDES),
        joint("skid", "fixed"),
        "</model>",
    ]
    return "\n".join(lines)


def sdf_file(*models):
    return "\n".join(['<sdf version="1.6"><world name="w">', *models, "</world></sdf>\n"])


def mjcf_cart(name="cart", place=(0, 0, 0.1), yaw=0.0, radius=0.1, tyre=MJCF_TYRES["quat"]):
    prefix = "" if name == "cart" else f"{name}_"
    turn = f"{math.cos(yaw / 2)} 0 0 {math.sin(yaw / 2)}"
    wheels = [
        f'<body name="{prefix}{side}" pos="0.1 {y} 0">\n'
        f'<joint name="{prefix}{side}_joint" type="hinge" axis="0 1 0"/>\n'
        f"<geom {tyre.format(radius=radius)}/></body>"
        for side, y in SIDES.items()
    ]
    lines = [
        f'<body name="{name}" pos="{" ".join(map(str, place))}" quat="{turn}"><freejoint/>',
        '<geom type="box" size="0.2 0.15 0.04"/>',
        *wheels,
        f'<body name="{prefix}skid" pos="-0.15 0 {0.03 - radius}">',
        '<geom type="sphere" size="0.03"/></body></body>',
    ]
    return "\n".join(lines)


def mjcf_file(*bodies):
    return "\n".join(['<mujoco model="cart">', "<worldbody>", *bodies, "</worldbody></mujoco>\n"])
