import hashlib
import re


def named_key(scope: str, given: str | None, tenant: str | None) -> str | None:
    """The key of work that the caller has named. Order 17 at two targets, or of two tenants, is two pieces of work."""
    if given is None or given == "":
        return None
    whose = "" if tenant is None else str(tenant).strip().replace("%", "%25").replace(":", "%3A")
    return _fit(f"{scope}@{whose}:{given}" if whose else f"{scope}:{given}")


def step_key(saga_key: str, step: str) -> str:
    """Reprise makes the same of a report with `stepKeys`."""
    return _fit(f"{saga_key}/{step}")


def _fit(key: str) -> str:
    """Reprise passes on only a key that a header could carry."""
    return key if re.fullmatch(r"[!-~]{1,255}", key) else hashlib.sha256(key.encode(errors="replace")).hexdigest()
