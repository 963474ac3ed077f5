"""Reports failures to Reprise, and runs its retries in your own process. It needs only the standard library."""

from ._api import RepriseError
from ._client import Reprise
from ._types import Context, Details, Failed, Ok, Outcome, Result, Step

__all__ = ["Context", "Details", "Failed", "Ok", "Outcome", "Reprise", "RepriseError", "Result", "Step"]
