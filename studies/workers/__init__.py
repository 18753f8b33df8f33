"""Long work: processes, clusters, locks and the resume store."""

from ._lock import cannot_write, only_run_in
from ._sharing import Sharing
from ._store import STORE

__all__ = ["STORE", "Sharing", "cannot_write", "only_run_in"]
