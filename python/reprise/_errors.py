"""The facts of other libraries' errors and responses, which are known only by their attributes."""

import errno
import json
from collections.abc import Mapping
from typing import Any
from urllib.error import HTTPError

from ._values import copy_if_fits

MOST_CAUSES = 5
MOST_MESSAGE_CHARS = 4000
MOST_BODY_BYTES = 100_000

# What database drivers tell beside the message.
DIAGNOSTICS = {
    "detail": "message_detail",
    "table": "table_name",
    "column": "column_name",
    "constraint": "constraint_name",
}


def status_of_response(value: Any) -> int | None:
    """A response of requests or httpx, neither of which raises where the status is a failure."""
    status = _attribute(value, "status_code")
    return status if isinstance(status, int) and hasattr(type(value), "raise_for_status") else None


def reply_of(response: Any) -> dict[str, Any]:
    text = _attribute(response, "text")
    return {"status": response.status_code, "headers": _headers(response.headers), "body": _parsed(text)}


def describe_error(error: Any) -> Any:
    """What Reprise is told of an exception, a response, a message or a mapping. It never raises."""
    try:
        if isinstance(error, Mapping):
            return copy_if_fits(error, MOST_BODY_BYTES) or {"message": str(error)[:MOST_MESSAGE_CHARS]}
        if status_of_response(error) is not None:
            return _bounded(reply_of(error))
        if not isinstance(error, BaseException):
            return {"message": str(error)[:MOST_MESSAGE_CHARS] or "No error message was given"}
        facts: dict[str, Any] = {}
        message = ""
        for cause in _causes(error):
            facts = {name: value for name, value in _facts(cause).items() if value is not None} | facts
            if not message or str(cause) not in message:
                message = ": ".join(filter(None, [message, type(cause).__name__, str(cause)]))
        return _bounded({"code": type(error).__name__, **facts, "message": message[:MOST_MESSAGE_CHARS]})
    except Exception:
        return {"message": f"A {type(error).__name__} that could not be read"}


def _causes(error: BaseException) -> list[BaseException]:
    """Only those of `raise ... from`. One that was merely being handled may be of an earlier call."""
    chain = [error]
    while (cause := chain[-1].__cause__) and len(chain) < MOST_CAUSES:
        chain.append(cause)
    return chain


def _facts(error: BaseException) -> dict[str, Any]:
    response = _attribute(error, "response")
    if isinstance(error, HTTPError):
        body = _parsed(error.read(MOST_BODY_BYTES).decode(errors="replace"))
        return {"status": error.code, "headers": _headers(error.headers), "body": body}
    if isinstance(response, Mapping) and "ResponseMetadata" in response:
        meta, body = response["ResponseMetadata"], response.get("Error", {})
        headers = _headers(meta.get("HTTPHeaders"))
        return {"code": body.get("Code"), "status": meta.get("HTTPStatusCode"), "headers": headers, "body": body}
    if status_of_response(response) is not None:
        return reply_of(response)
    status = _first(error, int, "http_status", "status_code", "status")
    number = _first(error, int, "errno") if isinstance(error, OSError) else None
    diagnostics = _attribute(error, "diag") or error
    details = {name: value for name, field in DIAGNOSTICS.items() if (value := _first(diagnostics, str, field))}
    # SQLAlchemy's `code` only names a page of its manual.
    codes = ["sqlstate", "pgcode"] if hasattr(error, "orig") else ["sqlstate", "pgcode", "code"]
    return {
        "code": _first(error, str, *codes) or errno.errorcode.get(number or 0),
        "status": status if status and 100 <= status < 600 else None,
        "headers": _headers(_attribute(error, "headers")),
        "body": _attribute(error, "json_body") or _attribute(error, "body") or details or None,
    }


def _attribute(value: Any, name: str) -> Any:
    """A property may raise, as that of a body which has not been read does."""
    try:
        return getattr(value, name, None)
    except Exception:
        return None


def _first(value: Any, kind: type, *names: str) -> Any:
    return next((found for name in names if isinstance(found := _attribute(value, name), kind)), None)


def _headers(headers: Any) -> dict[str, str] | None:
    return {str(name): str(value) for name, value in headers.items()} if hasattr(headers, "items") else None


def _parsed(text: Any) -> Any:
    if not isinstance(text, str) or not text:
        return None
    try:
        return json.loads(text)
    except ValueError:
        return text


def _bounded(facts: dict[str, Any]) -> dict[str, Any]:
    body = facts.get("body")
    kept = body[: MOST_BODY_BYTES // 4] if isinstance(body, str) else copy_if_fits(body, MOST_BODY_BYTES)
    return {name: value for name, value in {**facts, "body": kept}.items() if value is not None}
