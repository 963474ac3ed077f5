"""What `protect` and `saga` return."""

from __future__ import annotations

import asyncio
import inspect
import json
from collections.abc import Callable, Sequence
from datetime import datetime, timezone
from typing import TYPE_CHECKING, Any, Generic, TypeVar
from uuid import uuid4

from ._keys import named_key, step_key
from ._run import Raised, judge, lost_result, result_of, run, running_loop
from ._types import Context, Details, Failed, Handler, Ok, Result, Step, Value
from ._values import snapshot

if TYPE_CHECKING:
    from typing_extensions import Unpack

Payload = TypeVar("Payload")
Report = Callable[..., Failed]


class _Wrapper:
    def __init__(self, target: str, handler: Handler, report: Report) -> None:
        self._target = target
        self._handler = handler
        self._report = report

    def _begin(self, payload: Any, given: str | None, details: Details) -> tuple[Context, dict[str, Any]]:
        """The function's context, and all of a report but its error."""
        key = named_key(self._target, given, details.get("tenant")) or str(uuid4())
        report = {"target": self._target, "payload": snapshot(payload, self._handler), **_attempt(key), **details}
        return _context(key, details), report


class Protected(_Wrapper, Generic[Payload, Value]):
    def __call__(self, payload: Payload, *, key: str | None = None, **details: Unpack[Details]) -> Result[Value]:
        context, report = self._begin(payload, key, details)
        try:
            value = self._handler(payload, context)
        except Exception as error:
            return self._report(error, **report)
        if inspect.iscoroutine(value):
            value.close()
            raise TypeError(f"The function of {self._target} returned a coroutine. Declare it with async def.")
        ran = judge(value)
        return self._report(ran.error, **report) if isinstance(ran, Raised) else ran


class AsyncProtected(_Wrapper, Generic[Payload, Value]):
    async def __call__(self, payload: Payload, *, key: str | None = None, **details: Unpack[Details]) -> Result[Value]:
        context, report = self._begin(payload, key, details)
        try:
            ran = judge(await self._handler(payload, context))
        except Exception as error:
            ran = Raised(error)
        return await asyncio.to_thread(self._report, ran.error, **report) if isinstance(ran, Raised) else ran


class Saga:
    """Runs the steps in order, and gives their results by name."""

    def __init__(self, name: str, steps: Sequence[Step], report: Report, on_error: Callable[[Exception], None]) -> None:
        self._name = name
        self._steps = tuple(steps)
        self._report = report
        self._on_error = on_error

    def __call__(self, payload: Any, *, key: str | None = None, **details: Unpack[Details]) -> Result[dict[str, Any]]:
        if running_loop() and any(inspect.iscoroutinefunction(step.run) for step in self._steps):
            raise TypeError(f"The saga {self._name} has async steps. In async code, await its run_async().")
        return self._run(snapshot(payload), key, details, None)

    async def run_async(
        self, payload: Any, *, key: str | None = None, **details: Unpack[Details]
    ) -> Result[dict[str, Any]]:
        """Async steps run on this loop. Cancelling the caller does not stop the saga half way."""
        return await asyncio.to_thread(self._run, snapshot(payload), key, details, running_loop())

    def _run(
        self, payload: Any, given: str | None, details: Details, loop: asyncio.AbstractEventLoop | None
    ) -> Result[dict[str, Any]]:
        results: dict[str, Any] = {}
        saga_key = named_key(f"saga/{self._name}", given, details.get("tenant"))
        for step in self._steps:
            key = step_key(saga_key, step.name) if saga_key else str(uuid4())
            attempt = _attempt(saga_key or key)
            # A step is given what it would be given in a retry, so that it acts the same in both.
            context = _context(key, details, json.loads(json.dumps(results)))
            ran = run(step.run, payload, context, loop)
            if isinstance(ran, Raised):
                completed = [{"step": name, "result": result} for name, result in results.items()]
                saga = {"name": self._name, "failedStep": step.name, "completed": completed, "stepKeys": bool(saga_key)}
                return self._report(ran.error, payload=payload, saga=saga, **attempt, **details)
            result = result_of(ran.value)
            if result.get("truncated"):
                self._on_error(lost_result(self._name, step.name))
            results[step.name] = result.get("value")
        return Ok(results)


def _attempt(key: str) -> dict[str, Any]:
    return {"idempotency_key": key, "occurred_at": datetime.now(timezone.utc)}


def _context(key: str, details: Details, results: dict[str, Any] | None = None) -> Context:
    if unknown := details.keys() - Details.__annotations__.keys():
        raise TypeError(f"Unexpected argument: {', '.join(sorted(unknown))}")
    return Context(
        key=key,
        results=results or {},
        tenant=details.get("tenant"),
        traceparent=details.get("traceparent"),
        correlation_id=details.get("correlation_id"),
    )
