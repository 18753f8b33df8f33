"""A local page on which to explore a study. It needs the ``explore`` extra."""

from ._server import serve

__all__ = ["serve"]
