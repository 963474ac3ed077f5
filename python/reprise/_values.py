"""Payloads and results, on their way to JSON and back."""

import dataclasses
import inspect
import json
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any, get_type_hints
from uuid import UUID

from ._types import Handler


def snapshot(payload: Any, handler: Handler | None = None) -> Any:
    """A copy that later changes do not reach. Raises where a retry would be given something else than this payload."""
    try:
        is_model = hasattr(payload, "model_dump_json")
        text = payload.model_dump_json(by_alias=True) if is_model else json.dumps(payload, allow_nan=False)
        copy = json.loads(text)
        if handler and is_model and payload_for(handler, copy) != payload:
            raise TypeError(f"annotate the first parameter as {type(payload).__name__}, which must survive a dump")
        return copy
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"The payload must be JSON or a Pydantic model, so that a retry gets the same: {error}"
        ) from error


def payload_for(handler: Handler, payload: Any) -> Any:
    """A fresh copy, as the Pydantic model that the handler's first parameter names, if it names one."""
    try:
        kind = get_type_hints(handler).get(next(iter(inspect.signature(handler).parameters)))
    except (NameError, TypeError, ValueError, StopIteration):
        kind = None
    return getattr(kind, "model_validate_json", json.loads)(json.dumps(payload))


def copy_if_fits(value: Any, most_bytes: int) -> Any:
    """For what only adds to a report or an answer, and must not keep it from being sent."""
    try:
        text = json.dumps(value, default=_plain, allow_nan=False)
    except Exception:
        return None
    return json.loads(text) if len(text) <= most_bytes else None


def _plain(value: Any) -> Any:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal | UUID):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return list(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    return value.model_dump(mode="json") if hasattr(value, "model_dump") else value.to_dict()
