from .contact import Contact
from .normal_spring import Given


class CompliantContact(Contact):
    """A contact that takes `stiffness` and `damping`."""

    @property
    def stiffness(self) -> Given:
        """Along the ground's normal, in N/m; or "pybullet"; or None if it is rigid."""
        return self._normal_spring.stiffness or None

    @property
    def damping(self) -> float | str:
        """Along the ground's normal, in N s/m; or "pybullet"."""
        return self._normal_spring.damping

    def __repr__(self) -> str:
        own = f", stiffness={self.stiffness!r}, damping={self.damping!r}" if self.stiffness else ""
        return f"{super().__repr__()[:-1]}{own})"
