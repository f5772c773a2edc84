"""Work on a Dask cluster. Importing this package alone does not import Dask."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from ccgbank_tools.extras import require_modules

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster


def connect(scheduler: str) -> AbstractContextManager[Cluster]:
    """The cluster whose scheduler has this address, once it is known to be fit for work."""
    require_modules("--scheduler", "cluster", "dask", "distributed")
    from ccgbank_tools.distributed.client import connected

    return connected(scheduler)
