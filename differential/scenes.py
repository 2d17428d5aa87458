"""Draws a sequence: a world with a wheeled robot in it, and then any calls at all."""

from collections.abc import Callable
from typing import Any

from . import catalogue, values
from .calls import Argument, Call
from .catalogue import Model
from .draft import Body, Draft, Id, Source, World
from .functions import FUNCTIONS
from .spelling import add_call

LENGTHS = (20, 40, 60)  # calls after the set-up
_JOINT_TYPES = {"r": "REVOLUTE", "p": "PRISMATIC", "s": "SPHERICAL", "f": "FIXED"}
# nhcontact replaces the defaults of these, so a robot that is compared with stock's sets them.
NO_DEFAULTS = {"linearDamping": 0.0, "angularDamping": 0.0, "maxJointVelocity": 100.0}
HEAVY = 0.1  # kg m^2: with this inertia, a usual torque changes a speed by little in one step


def draw(seed: int) -> list[Call]:
    draft = Draft(seed)
    worlds: list[World] = []
    for _ in range(2 if draft.chance(0.1) else 1):
        worlds.append(_connect(draft, is_first=not worlds))
        _furnish(draft)
    names = list(FUNCTIONS)
    # Each sequence dwells on a few functions, as programs do, so that their calls meet.
    weights = [FUNCTIONS[name].weight * (6 if draft.chance(0.1) else 1) for name in names]
    for _ in range(draft.choice(LENGTHS)):
        draft.world = draft.choice(worlds)
        name = draft.weighted(names, weights)
        if name == "connect":
            worlds.append(_connect(draft, is_first=False))
            _furnish(draft)
        elif name in _SPECIAL:
            _SPECIAL[name](draft)
        else:
            _plain(draft, name)
    for draft.world in worlds:
        _step(draft, exact=True)
    return draft.calls


def _plain(draft: Draft, function: str, given: Any = None, exact: bool = False) -> Id:
    kind = FUNCTIONS[function].makes
    name = draft.name(kind) if kind else Id()
    add_call(draft, function, given, exact=exact, result=name)
    if kind:
        draft.world.ids[kind].append(name)
    return name


def _connect(draft: Draft, is_first: bool) -> World:
    name, is_aloft = draft.name("client"), draft.chance(0.35)
    if draft.chance(0.15):
        draft.calls.append(Call("BulletClient", (Argument("method", "p.DIRECT"),), name))
        draft.world = World(through=name, is_aloft=is_aloft)
    else:
        add_call(draft, "connect", result=name)
        draft.world = World(0 if is_first else name, is_aloft=is_aloft)
    return draft.world


def _furnish(draft: Draft) -> None:
    if not draft.world.is_aloft:
        add_call(draft, "setGravity", {"gravX": 0, "gravZ": -9.81}, exact=True)
    parts = [_floor, _first_robot, *[_bystander] * draft.randint(1, 4)]
    if draft.chance(0.15):
        parts.append(_robot)
    if draft.chance(0.3):
        draft.shuffle(parts)
    for part in parts:
        part(draft)
    if draft.chance(0.8):
        _step(draft, exact=True)


def _step(draft: Draft, exact: bool = False) -> None:
    add_call(draft, "stepSimulation", exact=exact, repeats=draft.choice((1, 1, 2, 5, 12, 30)))


def _load(draft: Draft, model: Model, at: list[float], exact: bool = False, **given: Any) -> Body:
    body = Body(draft.name("robot" if model.wheels else "body"), model.joints, model.wheels)
    body.is_soft = "cloth" in model.path
    given |= {"fileName": Source(model.path), "basePosition": at}
    add_call(draft, "loadURDF", given, exact=exact, result=body.id, loads_robot=bool(model.wheels))
    draft.world.bodies.append(body)
    return body


def _create(draft: Draft, body: Body, exact: bool = False, **given: Any) -> Body:
    is_robot = bool(body.wheels)
    body.id = draft.name("robot" if is_robot else "body")
    add_call(draft, "createMultiBody", given, exact=exact, result=body.id, loads_robot=is_robot)
    if "batchPositions" in draft.given:
        body.id = Id(f"np.ravel({body.id})[-1]")
    draft.world.bodies.append(body)
    return body


def _shape(draft: Draft, kind: str, **given: Any) -> Id:
    given = {"radius": None, "halfExtents": None, "height": None, **given}
    return _plain(draft, "createCollisionShape", {"shapeType": _geometry(kind), **given}, True)


def _geometry(kind: str) -> Source:
    return Source(f"p.GEOM_{kind}")


def _floor(draft: Draft) -> None:
    given: dict[str, Any] = {"useMaximalCoordinates": True} if draft.chance(0.1) else {}
    if draft.chance(0.75):
        floor = _load(draft, draft.model(catalogue.FLOORS), [0, 0, 0], True, **given)
    else:
        if draft.chance(0.7):
            shape, level = _shape(draft, "BOX", halfExtents=[9, 9, 0.5]), -0.5
        else:
            shape, level = _shape(draft, "HEIGHTFIELD", **_grid(draft)), -0.005
            draft.world.ids["field"].append(shape)
        draft.world.ids["shape"].remove(shape)
        given |= {"baseCollisionShapeIndex": shape, "basePosition": [0, 0, level]}
        floor = _create(draft, Body(0), True, baseMass=0, **given)
    floor.is_floor = True


def _grid(draft: Draft) -> dict[str, Any]:
    return {
        "heightfieldData": values.several(values.real(0, 0.01), 16)(draft),
        "numHeightfieldRows": 4,
        "numHeightfieldColumns": 4,
        "meshScale": [4, 4, 1],
    }


def _any_shape(draft: Draft) -> None:
    if fields := draft.world.ids["field"]:
        new = _shape(draft, "HEIGHTFIELD", replaceHeightfieldIndex=fields[-1], **_grid(draft))
        draft.world.ids["shape"].remove(new)
    else:
        _plain(draft, "createCollisionShape")


def _first_robot(draft: Draft) -> None:
    lift = 0.0
    if not draft.world.is_aloft and draft.chance(0.08):
        plate, lift = _load(draft, catalogue.PLATE, [0, 0, 0.1], True), 0.12
        add_call(draft, "enableJointForceTorqueSensor", _joint_of(plate, 0), exact=True)
    _robot(draft, [0, 0, lift], exact=draft.chance(0.7))


def _joint_of(body: Body, joint: int) -> dict[str, Any]:
    return {"bodyUniqueId": body.id, "jointIndex": joint}


def _robot(draft: Draft, at: list[float] | None = None, exact: bool = False) -> None:
    x, y, z = at or values.place(draft, 0.0)
    z += 2.0 if draft.world.is_aloft else draft.choice((0.0, 0.0, 0.02))
    if draft.chance(0.1):
        robot = _built_cart(draft, [x, y, z + 0.1])
    else:
        model = draft.model(catalogue.ROBOTS)
        robot = _load(draft, model, [x, y, round(z + model.height, 3)], exact)
        if model is catalogue.GEARED_CAR:
            _gear(draft, robot, 9, 11)
            _gear(draft, robot, 16, 18)
    if draft.world.is_aloft or draft.chance(0.2):
        given = {"bodyUniqueId": robot.id, "linkIndex": -1, **NO_DEFAULTS}
        add_call(draft, "changeDynamics", given, exact=True)
    if draft.world.is_aloft:
        for link in (-1, *(k for k, kind in enumerate(robot.joints) if kind != "f")):
            given = {"bodyUniqueId": robot.id, "linkIndex": link}
            given["localInertiaDiagonal"] = [HEAVY] * 3
            add_call(draft, "changeDynamics", given, exact=True)
    if draft.chance(0.7):
        count = len(robot.wheels)
        drive = {
            "bodyUniqueId": robot.id,
            "jointIndices": list(robot.wheels),
            "controlMode": Source("p.VELOCITY_CONTROL"),
            "targetVelocities": [draft.number(-8, 8)] * count,
            "forces": [draft.number(0.2, 3)] * count,
        }
        add_call(draft, "setJointMotorControlArray", drive, exact=True)


def _built_cart(draft: Draft, at: list[float]) -> Body:
    chassis = _shape(draft, "BOX", halfExtents=[0.2, 0.1, 0.03])
    wheel = _shape(draft, "SPHERE", radius=0.1)
    return _create(
        draft,
        Body(0, "rrrr", (0, 1, 2, 3)),
        True,
        baseMass=4,
        baseCollisionShapeIndex=chassis,
        basePosition=at,
        **_links("rrrr"),
        linkCollisionShapeIndices=[wheel] * 4,
        linkPositions=[[x, y, 0] for x in (0.2, -0.2) for y in (0.22, -0.22)],
        linkJointAxis=[[0, 1, 0]] * 4,
    )


def _links(joints: str) -> dict[str, Any]:
    count = len(joints)
    return {
        "linkMasses": [0.5] * count,
        "linkVisualShapeIndices": [-1] * count,
        "linkOrientations": [[0, 0, 0, 1]] * count,
        "linkInertialFramePositions": [[0, 0, 0]] * count,
        "linkInertialFrameOrientations": [[0, 0, 0, 1]] * count,
        "linkParentIndices": [0] * count,
        "linkJointTypes": [Source(f"p.JOINT_{_JOINT_TYPES[kind]}") for kind in joints],
    }


def _bystander(draft: Draft) -> None:
    kinds = (_loaded_bystander, _built_bystander, _sdf, _mjcf, _soft)
    draft.weighted(kinds, (10, 5, 1, 1, 0.4))(draft)


def _loaded_bystander(draft: Draft) -> None:
    model = draft.model(catalogue.BYSTANDERS)
    body = _load(draft, model, values.place(draft, model.height + draft.choice((0, 0, 0.1))))
    if "r" in body.joints and draft.chance(0.6):  # It swings freely.
        joint = _joint_of(body, body.joints.index("r"))
        free = {"controlMode": Source("p.VELOCITY_CONTROL"), "force": 0}
        add_call(draft, "setJointMotorControl2", joint | free, exact=True)
        add_call(draft, "resetJointState", joint | {"targetVelocity": 3.0}, exact=True)


def _built_bystander(draft: Draft) -> None:
    if draft.chance(0.1):
        shape = _shape(draft, "MESH", fileName=Source(catalogue.MESH))
    elif draft.chance(0.1):
        faces = catalogue.FACES if draft.chance(0.5) else None
        shape = _shape(draft, "MESH", vertices=catalogue.CORNERS, indices=faces)
    elif draft.chance(0.1):
        shape = _plain(draft, "createCollisionShapeArray")
    else:
        shape = _plain(draft, "createCollisionShape")
    given: dict[str, Any] = {"baseCollisionShapeIndex": shape}
    if joints := draft.choice(("", "", "", "r", "p", "s", "f")):
        given |= _links(joints) | {"linkCollisionShapeIndices": [shape], "baseMass": 0}
        given |= {"linkPositions": [[0, 0, 0.35]], "linkJointAxis": [values.axis(draft)]}
    _create(draft, Body(0, joints), **given)


def _from_file(function: str, joints: str, count: int) -> Callable[[Draft], None]:
    def load(draft: Draft) -> None:
        name = draft.name("bodies")
        add_call(draft, function, result=name)
        draft.world.bodies += [Body(Id(f"{name}[{k}]"), joints) for k in range(count)]

    return load


_sdf, _mjcf = _from_file("loadSDF", "", 2), _from_file("loadMJCF", catalogue.PENDULUM.joints, 1)


def _soft(draft: Draft) -> None:
    name = draft.name("cloth")
    add_call(draft, "loadSoftBody", result=name)
    draft.world.bodies.append(Body(name, is_soft=True))


def _gear(draft: Draft, body: Body, one: int, other: int) -> None:
    ends = {"parentBodyUniqueId": body.id, "parentLinkIndex": one}
    ends |= {"childBodyUniqueId": body.id, "childLinkIndex": other}
    gear = _plain(draft, "createConstraint", ends | {"jointType": Source("p.JOINT_GEAR")}, True)
    setting = {"userConstraintUniqueId": gear, "gearRatio": draft.choice((-1, 1, 2))}
    add_call(draft, "changeConstraint", setting | {"maxForce": 100}, exact=True)


def _tie(draft: Draft) -> None:
    values.body(draft)
    body = draft.body
    hinges = [k for k, kind in enumerate(body.joints) if kind == "r"]
    if len(hinges) > 1 and draft.chance(0.4):
        _gear(draft, body, *draft.sample(hinges, 2))
    elif draft.chance(0.4):
        anchor = Source(f"p.getBasePositionAndOrientation({body.id}, {_client(draft)})[0]")
        ends = {"parentBodyUniqueId": body.id, "childBodyUniqueId": -1, "childLinkIndex": -1}
        _plain(draft, "createConstraint", ends | {"childFramePosition": anchor})
    else:
        _plain(draft, "createConstraint")


def _client(draft: Draft) -> str:
    world = draft.world
    return str(world.client) if world.through == "p" else f"{world.through}._client"


def _remove(draft: Draft) -> None:
    add_call(draft, "removeBody")
    if (body := draft.body) in draft.world.bodies:
        draft.world.bodies.remove(body)
        draft.world.removed.append(body)
        if draft.chance(0.7):  # The next body gets its id.
            (_floor if body.is_floor else draft.choice((_robot, _bystander)))(draft)


def _reset(draft: Draft) -> None:
    add_call(draft, "resetSimulation")
    draft.world.clear()
    _furnish(draft)


def _restore(draft: Draft) -> None:
    """Mostly of a state that has been saved."""
    if draft.chance(0.2):
        add_call(draft, "saveBullet")
        _step(draft)
        add_call(draft, "restoreState", {"stateId": None, "fileName": "world.bullet"})
        return
    if not draft.world.ids["state"]:
        _plain(draft, "saveState")
        _step(draft)
    add_call(draft, "restoreState")


def _reconnect(draft: Draft) -> None:
    add_call(draft, "disconnect", exact=True)
    draft.world.clear()
    if draft.world.through == "p" and draft.chance(0.8):  # It gets the same id.
        add_call(draft, "connect")
        _furnish(draft)


def _any_urdf(draft: Draft) -> None:
    if draft.is_odd():
        add_call(draft, "loadURDF")
    elif draft.world.client == 0 and draft.world.through == "p" and draft.chance(0.1):
        model = draft.model(catalogue.ROBOTS[:1] + catalogue.BYSTANDERS[:1])
        pose = values.place(draft, model.height) + values.turn(draft) * draft.chance(0.5)
        numbers = (Argument(f"number{k}", str(x)) for k, x in enumerate(pose))  # its oldest form
        arguments, name = (Argument("fileName", model.path), *numbers), draft.name("body")
        draft.calls.append(Call("loadURDF", arguments, name, loads_robot=bool(model.wheels)))
        draft.world.bodies.append(Body(name, model.joints, model.wheels))
    else:
        (_robot if draft.chance(0.3) else _loaded_bystander)(draft)


_SPECIAL: dict[str, Callable[[Draft], None]] = {
    "stepSimulation": _step,
    "loadURDF": _any_urdf,
    "createMultiBody": _built_bystander,
    "createCollisionShape": _any_shape,
    "loadSDF": _sdf,
    "loadMJCF": _mjcf,
    "loadSoftBody": _soft,
    "createConstraint": _tie,
    "removeBody": _remove,
    "resetSimulation": _reset,
    "restoreState": _restore,
    "disconnect": _reconnect,
}
