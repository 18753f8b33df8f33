"""The questions that a study can ask, each with its table."""

import importlib
import pkgutil

# Importing a module registers its question, so there is no list to extend.
for _module in pkgutil.iter_modules(__path__, f"{__name__}."):
    importlib.import_module(_module.name)
