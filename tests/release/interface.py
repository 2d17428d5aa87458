"""Describes the public interface as plain data, and lists how one description breaks another."""

import argparse
import collections.abc
import concurrent.futures
import inspect
from collections import Counter
from pathlib import Path

import pybullet as p

import nhcontact as nh
from nhcontact.cli import make_parser
from nhcontact_validation.case import case_names

PROTOCOLS = ("__enter__", "__exit__", "__getitem__", "__iter__", "__len__", "__call__")
# The release's private default of `add_wheels(friction=)`, and the public name of the same choice.
SYNONYMS = {"BULLET_FRICTION": "'pybullet'"}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def describe_api():
    """Needs a connected client with gravity."""
    exported = {name: getattr(nh, name) for name in nh.__all__}
    instances, results = _instances()
    by_class = {type(each): each for each in instances}
    described = {
        name: describe_class(value, by_class.get(value))
        if isinstance(value, type)
        else {"parameters": parameters(value)}
        for name, value in exported.items()
    }
    # These classes have no public name, so only their instances matter.
    described |= {call: describe_instance(result) for call, result in results.items()}
    models = Path(nh.urdf_path("ball")).parent.glob("*.urdf")
    return described | {"models": {"choices": sorted(path.stem for path in models)}}


def _instances():
    """Live objects, since only they have the attributes that `__init__` sets."""
    ball = p.loadURDF(nh.urdf_path("ball"), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE)
    with nh.Scene() as scene:
        scene.add(nh.Ball(ball, radius=0.1))
        system = scene.system()
    motion, plant = nh.simulate(system, 0.0), nh.Plant(system, nh.Force(ball), 0.01)
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        sweep = nh.sweep(lambda x: x, {"x": [1]}, executor=executor)
    wheel = {"radius": 0.1, "axis": (0, 1, 0)}
    instances = [
        *(scene, system, motion, sweep),
        *(nh.linearize(system), nh.steady_motion(system), nh.mobility(system)),
        *(nh.Ball(0, radius=0.1), nh.Glide(0, radius=0.1), nh.Ellipsoid(0, semi_axes=(1, 2, 3))),
        *(nh.Disc(0, **wheel), nh.OmniWheel(0, **wheel), nh.Planar(0)),
        *(nh.Skate(0, point=(0, 0, 0), direction=(1, 0, 0)), nh.Pfaffian(0, lambda q, t: q)),
        *(nh.Plane(), nh.SphereSurface(None, radius=1), nh.Coulomb(1), nh.LinearSlip(1)),
        *(nh.Force(0, value=0), nh.Torque(0, value=0), nh.JointTorque(0, 0, 0)),
        *(nh.JointVelocity(0, 0, 0, force=1), nh.JointPosition(0, 0, 0, force=1), plant),
        *(nh.World(), nh.CylinderSurface(radius=1), nh.Spring(0, 0, stiffness=1)),
        nh.HeightSurface(x=range(6), y=range(6), heights=[[0] * 6] * 6),
    ]
    return instances, {
        "System.equations()": system.equations(),
        "System.solve()": system.solve(),
        "System.momentum()": system.momentum(),
        "System.mass_properties()": system.mass_properties(),
        "System.rows[0]": system.rows[0],
        "Plant.jacobians()": plant.jacobians(plant.state(), (0, 0, 0)),
        "Trajectory.contact()": motion.contact(0),
    }


def describe_class(cls, instance):
    public = [getattr(nh, name) for name in nh.__all__] + [collections.abc.Mapping]
    bases = [x.__name__ for x in cls.__mro__[1:] if x in public or x.__module__ == "builtins"]
    if issubclass(cls, BaseException):
        return {"bases": bases}
    members = describe_instance(cls.__new__(cls) if instance is None else instance)
    return {"bases": bases, "parameters": parameters(cls), **members}


def describe_instance(instance):
    names = [name for name in dir(instance) if name[0] != "_" or name in PROTOCOLS]
    if isinstance(instance, tuple):  # Users unpack it, so even one more field is a break.
        own = [name for name in names if not hasattr(tuple, name)]
        return {"fields": list(instance._fields), "members": _members(instance, own)}
    return {"members": _members(instance, names)}


def _members(instance, names):
    members = {}
    for name in names:
        member = inspect.getattr_static(type(instance), name, None)
        if isinstance(member, staticmethod | classmethod):
            members[name] = {"static": True, "parameters": parameters(getattr(instance, name))}
        elif inspect.isfunction(member):
            members[name] = {"parameters": parameters(getattr(instance, name))}
        else:
            is_settable = isinstance(member, property) and member.fset is not None
            members[name] = {"value": True} | ({"settable": True} if is_settable else {})
    return members


def parameters(function):
    """Each as [name, kind, the default's repr or None]."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def describe_command():
    return describe_parser(make_parser()) | {"cases": {"choices": case_names()}}


def describe_parser(parser):
    flags, commands, positionals = {}, {}, []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            commands = {name: describe_parser(each) for name, each in action.choices.items()}
            continue
        described = {"nargs": action.nargs, "default": str(action.default)}
        described |= {"choices": list(action.choices)} if action.choices else {}
        if action.option_strings:
            flags |= dict.fromkeys(action.option_strings, described)
        else:
            positionals.append(described)
    # argparse has changed its mind about whether a list that may be empty is required.
    needed = [x for x in parser._actions if x.required and x.nargs not in ("*", "?")]
    return {
        "flags": flags,
        "commands": commands,
        "positionals": {str(i): each for i, each in enumerate(positionals)},
        "required": [(x.option_strings or ["positional"])[-1] for x in needed],
    }


def breaks(old, new, where=""):
    """What a program written for `old` would miss in `new`. Additions are no breaks."""
    found = []
    for key, was in old.items():
        place = f"{where} {key}".strip()
        if key not in new:
            found.append(f"{place}: is gone")
        elif isinstance(was, dict):
            found += breaks(was, new[key], place)
        elif key == "parameters":
            found += [f"{where}: {fault}" for fault in _signature_breaks(was, new[key])]
        elif key in ("bases", "choices"):
            found += [f"{place}: {each} is gone" for each in was if each not in new[key]]
        elif key == "required":
            added = Counter(new[key]) - Counter(was)
            found += [f"{where}: {each} is required now" for each in added]
        elif was != new[key]:
            found.append(f"{place}: was {was}, and is {new[key]}")
    if "choices" in new and "nargs" in old and "choices" not in old:
        found.append(f"{where}: takes only some values now")
    return found


def _signature_breaks(old, new):
    by_name, matched = {each[0]: each for each in new}, []
    positional = [each for each in new if each[1] in BY_POSITION]
    for index, (name, kind, default) in enumerate(old):
        if kind in VARIADIC:
            now = next((each for each in new if each[1] == kind), None)
        elif kind == "POSITIONAL_ONLY":
            now = positional[index] if index < len(positional) else None
        else:
            now = by_name.get(name)
        if now is None:
            yield f"{name} is gone"
            continue
        matched.append(now)
        if kind in (*BY_POSITION, "VAR_POSITIONAL") and new.index(now) != index:
            yield f"{name} has moved"
        elif now[1] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} was {kind}, and is {now[1]}"
        if default is not None and now[2] not in (default, SYNONYMS.get(default, default)):
            yield f"the default of {name} was {default}, and is {now[2]}"
    for each in new:
        if each not in matched and each[2] is None and each[1] not in VARIADIC:
            yield f"{each[0]} is new and required"
