"""What is shown for each type of answer."""

from ._pictures import Picture, pictures_of

__all__ = ["Picture", "pictures_of"]
