from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, Literal, TypeAlias, TypedDict, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Context:
    """The second argument of a protected function."""

    key: str
    """The idempotency key. A retry with the same payload has the same."""
    failure_id: str | None = None
    """The item's id, in a retry."""
    deadline: float | None = None
    """In a retry: the `time.monotonic()` at which the target's timeout has passed."""
    results: Mapping[str, Any] = field(default_factory=dict)
    """In a saga: what the completed steps returned, by name."""
    result: Any = None
    """In an undo: what its step returned."""
    tenant: str | None = None
    traceparent: str | None = None
    correlation_id: str | None = None


Handler: TypeAlias = Callable[[Any, Context], Any]


@dataclass(frozen=True)
class Step:
    name: str
    run: Handler
    undo: Handler | None = None


class Details(TypedDict, total=False):
    """What a report may say beside its payload and error."""

    tenant: str
    entity_key: str
    expires_at: datetime
    callback_url: str
    traceparent: str
    correlation_id: str


@dataclass(frozen=True)
class Ok(Generic[Value]):
    value: Value
    ok: Literal[True] = True


@dataclass(frozen=True)
class Failed:
    """The failure is safe with Reprise. One that is in the spool has no id yet."""

    id: str | None
    spooled: bool = False
    ok: Literal[False] = False

    def __bool__(self) -> bool:
        return False


Result: TypeAlias = Ok[Value] | Failed


@dataclass(frozen=True)
class Outcome:
    id: str
    status: str
    reason: str | None
    """Why it ended, or what a person is asked."""
    value: Any
    """Once it is recovered: what the last call returned, with its secrets masked."""
    saga: Mapping[str, Any] | None
