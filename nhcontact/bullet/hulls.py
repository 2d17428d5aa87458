"""A link's collision shapes, with each convex piece of its meshes on its own."""

from ..model import forms
from ..model.forms import Form
from ..model.solids import Pose, Solid, axis_ends
from .client import Client
from .collision_shapes import mass_pose
from .forms import read_forms


def read_hulls(client: Client, body: int, link: int) -> list[Solid]:
    """Return a link's convex pieces in the world frame, or none if it cannot be read."""
    world = mass_pose(client.id, body, link)
    return [
        _solid(form).moved(world.compose(Pose(form.rotation, form.position)))
        for form in read_forms(client, body, link) or ()
        if form.kind != forms.HALF_SPACE
    ]


def _solid(form: Form) -> Solid:
    ends = axis_ends(2.0 * form.half_length)
    if form.kind == forms.TRIANGLES:
        return Solid("mesh", form.vertices)
    if form.kind == forms.DRUM:
        return Solid("cylinder", ends, disc_radius=form.radius)
    return Solid("sphere" if form.kind == forms.BALL else "capsule", ends, form.radius)
