"""Work on a Dask cluster. Importing this package alone does not import Dask."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from ccgbank_tools.extras import require_modules

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster


def connect(scheduler: str) -> AbstractContextManager[Cluster]:
    """Connect to a Dask scheduler, and check that it has a worker and the same release."""
    require_modules("--scheduler", "cluster", "dask", "distributed")
    from ccgbank_tools.distributed.client import connected

    return connected(scheduler)
