"""The paper's figures redrawn, and its claims checked."""

from .claims import Claim
from .reproduction import Reproduction, reproduce

__all__ = ["Claim", "Reproduction", "reproduce"]
