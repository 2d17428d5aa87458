"""When bodies join or leave, the new system continues from the state of the old ones."""

import numpy as np

from .island import Island


def hand_over(olds: list[Island], new: Island) -> None:
    """If no body was reset, copy the last step's results, so that no assembly is needed."""
    olds = [old for old in olds if set(old.cluster.movers).intersection(new.cluster.movers)]
    if not all(_is_in_step(old, new) for old in olds):
        return
    record = new.coupler.record
    record["disturbed"], record["fresh"] = False, any(x.coupler.record["fresh"] for x in olds)
    record["tallied"] = max(old.coupler.record["tallied"] for old in olds)
    torques: list[float] = []
    for body in new.movers:
        body.read_outcome([], torques)
    _torques_of(new)[:] = torques
    for old in olds:
        _pass_joints(old, new)
        _pass_touches(old, new)
        _pass_ties(old, new)
        if old.command_feed and new.command_feed:
            new.command_feed.reporter.take_over(old.command_feed.reporter)


def _shared(old: Island, new: Island) -> set[int]:
    return set(old.cluster.movers).intersection(new.cluster.movers)


def _is_in_step(old: Island, new: Island) -> bool:
    """Whether their states agree. The new one's comes from Bullet, which may flip quaternions."""
    one, other = old.space, new.space
    return not old.coupler.record["disturbed"] and all(
        np.allclose(ours, seen, rtol=0.0, atol=1e-12)
        for k in _shared(old, new)
        for ours, seen in (
            (np.abs(one.q[one.tree.q_slices[k]]), np.abs(other.q[other.tree.q_slices[k]])),
            (one.v[one.tree.v_slices[k]], other.v[other.tree.v_slices[k]]),
        )
    )


def _torques_of(island: Island) -> np.ndarray:
    count = len(island.space.v)
    return island.coupler.arrays["stepped"][count : 2 * count]


def _pass_joints(old: Island, new: Island) -> None:
    one, other = old.space, new.space
    for body in _shared(old, new):
        source, target = one.tree.v_slices[body], other.tree.v_slices[body]
        _torques_of(new)[target] = _torques_of(old)[source]
        other.arrays["acceleration"][target] = one.arrays["acceleration"][source]
    for joint in one.joints.motor_drives.keys() & other.joints.motor_drives.keys():
        drive = one.arrays["drives"][one.joints.motor_drives[joint]]
        other.arrays["drives"][other.joints.motor_drives[joint]]["change"] = drive["change"]


def _pass_touches(old: Island, new: Island) -> None:
    pieces = {patch.link: piece for piece, patch in enumerate(new.space.patches)}
    touches, rows = new.space.arrays["touches"], new.space.arrays["rows"]
    for contact in old.touches.keys() & new.touches.keys():
        tallies = old.space.arrays["touches"]["tally"][old.touches[contact]].copy()
        for tally in tallies:
            if tally["piece"] >= 0:
                tally["piece"] = pieces.get(old.space.patches[tally["piece"]].link, -1)
                tally["has_touched"] &= tally["piece"] >= 0
        touches["tally"][new.touches[contact]] = tallies
    if old.space.state["is_unilateral"]:
        new.space.state["is_unilateral"] = True
        rows["ideal"] &= ~rows["declared_ideal"]
    if old.slots and new.slots:
        new.slots.take_over(old.slots, set(old.cluster.movers).difference(new.cluster.movers))


def _pass_ties(old: Island, new: Island) -> None:
    before = {
        spec.number: x for spec, x in zip(old.space.ties.specs, old.space.ties.table, strict=True)
    }
    for spec, tie in zip(new.space.ties.specs, new.space.ties.table, strict=True):
        if spec.number in before:
            source = slice(*before[spec.number][["first_row", "end_row"]].tolist())
            target = new.space.arrays["rows"]["impulse"][tie["first_row"] : tie["end_row"]]
            target[:] = old.space.arrays["rows"]["impulse"][source]
