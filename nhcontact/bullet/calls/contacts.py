"""The getter that tells of a scene's contacts."""

from ..points import ANY_BODY, ANY_LINK, select
from ..record.record import Arguments
from ..watched import Watched
from .arguments import Call, handles


@handles("getContactPoints", "bodyA bodyB linkIndexA linkIndexB", busy=True)
def _contact_points(watched: Watched, call: Arguments, make_call: Call) -> tuple:
    found, ours = watched.host.contact_points(make_call() or ())
    bodies = call.get("bodyA", ANY_BODY), call.get("bodyB", ANY_BODY)
    links = call.get("linkIndexA", ANY_LINK), call.get("linkIndexB", ANY_LINK)
    return (*found, *select(ours, bodies, links))
