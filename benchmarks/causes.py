"""Where the time goes, for each benchmark that may miss a target. It is printed beside a miss."""

_PLAIN = (
    "Without `nh.install()` pybullet reports no changes, so each step reads every link's mass, the "
    "near grounds and the state. With the mirrors, those calls take about as long as stock's whole "
    "step. Bullet's solver then needs a hundred sweeps or more to make motors and mirrors agree, "
    "in proportion to the ratio of inertias."
)
_WRITING = (
    "Under `nh.install()`, over half of a step goes into pybullet's calls and their Python: "
    "writing the state, asking for collisions and reading the joints."
)
_FLEET = (
    "Bullet's own step grows faster than the count of robots: each island searches all the "
    "constraints, and the mirrors' helper bodies are islands too."
)
_CREASES = "Each crease that a wheel crosses on a height field costs a search and an event."

CAUSES = {
    "robots": _PLAIN,
    "programs": (
        "Recording a motor command takes about a microsecond, and an arm's whole step only 20 to "
        "50. A call with keywords wins most of that back, as it goes on to pybullet by position."
    ),
    "disc": (
        "Most of `scene.step()` is Bullet's own step and a dozen calls from Python, while MuJoCo "
        "runs all its steps in one call. RK4 solves the equations four times in a step, and Bullet "
        "once."
    ),
    "terrain": _CREASES,
    "policies": f"{_WRITING} {_CREASES} {_PLAIN} {_FLEET}",
    "tyres": f"{_WRITING} A tyre that relaxes is solved at each of RK4's four stages.",
    "episodes": "Each body that comes to touch a robot has its system built again.",
    "changes": "A robot that is loaded again has its system built again, in Python.",
    "fleet": _FLEET,
    "plant": (
        "A sub-step of the exact method ends where a motor reaches its speed, a slip stops or a "
        "wheel lands, and a position motor acts 240 times a second. The implicit method has no "
        "such events, but more Newton iterations than MuJoCo's soft contacts."
    ),
}
