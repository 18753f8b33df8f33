"""Plans, return models and policies: frozen, validated values."""

from ._errors import InputError, PensionoptError

__all__ = ["InputError", "PensionoptError"]
