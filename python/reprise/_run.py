import asyncio
import inspect
from collections.abc import AsyncGenerator, Awaitable, Coroutine, Generator
from dataclasses import dataclass
from typing import Any

from ._errors import reply_of, status_of_response
from ._types import Context, Handler, Ok
from ._values import copy_if_fits, payload_for

# Reprise takes a megabyte in one report or answer.
MOST_RESULT_BYTES = 500_000
# Not every iterator: a cursor is one, and its statement has run.
LAZY = (Generator, AsyncGenerator, Coroutine, map, filter, zip, enumerate)


@dataclass(frozen=True)
class Raised:
    error: Any


def judge(value: Any) -> Ok[Any] | Raised:
    """A function fails by raising, or by returning work that is still to do or a response whose status is not 2xx."""
    if isinstance(value, LAZY) or type(value).__module__ == "itertools":
        kind = type(value).__name__
        return Raised(TypeError(f"The function returned an unfinished {kind}. Run it to its end in the function."))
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


def lost_result(saga: str, step: str) -> TypeError:
    """The step has had its effect, so it is too late to refuse it."""
    return TypeError(
        f"The result of {saga}: {step} is not JSON or is too large, so later steps and its undo do not get it."
    )
