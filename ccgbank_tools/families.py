"""The registry of model classes, keyed by the family that a model's file names.

`Model.load` opens a model of any family, though some are defined in packages above it. So the
package's `__init__`, which is above them all, fills in this table.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccgbank_tools.parser.model import Model

FAMILIES: dict[str, Callable[[], type[Model]]] = {}
"""For each family, a function that imports its class, so that only the one in use is loaded."""
