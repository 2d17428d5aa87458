"""The calls that find and report contact points. They do not change the world."""

from ..points import ANY_BODY, ANY_LINK, PointQuery
from ..record.record import Arguments
from ..watched import Watched
from .arguments import Call, handles


@handles("getContactPoints", "bodyA bodyB linkIndexA linkIndexB", busy=True)
def _contact_points(watched: Watched, call: Arguments, make_call: Call) -> tuple:
    found = make_call() or ()
    bodies = int(call.get("bodyA", ANY_BODY)), int(call.get("bodyB", ANY_BODY))
    links = int(call.get("linkIndexA", ANY_LINK)), int(call.get("linkIndexB", ANY_LINK))
    theirs, ours = watched.host.contact_points(found, PointQuery(bodies, links))
    return (*theirs, *ours)


@handles("performCollisionDetection")
def _detect_collisions(watched: Watched, call: Arguments, make_call: Call) -> None:
    watched.drop_stale_rules()
    make_call()
    if watched.record:
        watched.record.kept_points.drop()
    watched.host.note_detection()
