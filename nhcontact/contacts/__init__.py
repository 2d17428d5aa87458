"""What a user declares: contacts, grounds, friction laws, springs and motors."""

from .ball import Ball
from .contact import Contact
from .dc_motor import DCMotor
from .disc import Disc
from .ellipsoid import Ellipsoid
from .friction import Coulomb, LinearSlip
from .glide import Glide
from .grounds import CylinderSurface, HeightSurface, Plane, SphereSurface, World
from .omni_wheel import OmniWheel
from .pfaffian import Pfaffian
from .planar import Planar
from .skate import Skate
from .spring import Spring
from .tyres.brush import Brush
from .tyres.magic_formula import MagicFormula

__all__ = [
    "Ball",
    "Brush",
    "Contact",
    "Coulomb",
    "CylinderSurface",
    "DCMotor",
    "Disc",
    "Ellipsoid",
    "Glide",
    "HeightSurface",
    "LinearSlip",
    "MagicFormula",
    "OmniWheel",
    "Pfaffian",
    "Planar",
    "Plane",
    "Skate",
    "SphereSurface",
    "Spring",
    "World",
]
