"""The paper's figures redrawn, and its claims checked."""

from .reproduction import reproduce

__all__ = ["reproduce"]
