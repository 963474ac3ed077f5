import asyncio
import inspect
from collections.abc import Awaitable
from dataclasses import dataclass
from typing import Any

from ._errors import reply_of, status_of_response
from ._types import Context, Handler, Ok
from ._values import copy_if_fits, payload_for

# Reprise takes a megabyte in one report or answer.
MOST_RESULT_BYTES = 500_000


@dataclass(frozen=True)
class Raised:
    error: Any


def judge(value: Any) -> Ok[Any] | Raised:
    """A function fails by raising, or by returning a response whose status is not 2xx."""
    return Ok(value) if 200 <= (status_of_response(value) or 200) < 300 else Raised(value)


def run(handler: Handler, payload: Any, context: Context, loop: asyncio.AbstractEventLoop | None) -> Ok[Any] | Raised:
    """Runs it with a payload from JSON. A coroutine goes to the application's loop, where its connections live."""
    try:
        value = handler(payload_for(handler, payload), context)
        if inspect.isawaitable(value):
            work = _awaited(value)
            value = asyncio.run_coroutine_threadsafe(work, loop).result() if loop else asyncio.run(work)
        return judge(value)
    except Exception as error:
        return Raised(error)


async def _awaited(value: Awaitable[Any]) -> Any:
    return await value


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def result_of(returned: Any) -> dict[str, Any]:
    """What a function returned, as Reprise is told it."""
    reply = {"body": returned} if status_of_response(returned) is None else reply_of(returned)
    body = reply.pop("body")
    value = copy_if_fits(body, MOST_RESULT_BYTES)
    return {**reply, "truncated": body is not None} if value is None else {**reply, "value": value}
