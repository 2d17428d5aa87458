"""The parameters of a snapshot: what they are, how a key finds one, and how they change."""

from .changes import changed, changed_body
from .keys import Key, Parameters, Target
from .table import PARAMETERS, Value

__all__ = ["PARAMETERS", "Key", "Parameters", "Target", "Value", "changed", "changed_body"]
