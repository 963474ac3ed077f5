import json
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

REQUEST_TIMEOUT = 15


class RepriseError(Exception):
    """Reprise has refused a request, or is out of reach. Where a failure could not be reported, that is the cause."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status

    @property
    def is_passing(self) -> bool:
        """The same request may succeed later."""
        return self.status is None or self.status >= 500 or self.status in (408, 429)


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *_args: object, **_kwargs: object) -> None:
        return None


class Api:
    def __init__(self, url: str, token: str) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
            raise ValueError("Reprise's url must be an http or https URL, with no user or password.")
        self._url = url.rstrip("/")
        self._origin = f"{parts.scheme}://{parts.netloc}"
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._opener = build_opener(_NoRedirects)

    def ask(self, path: str, member: str, body: str | None = None) -> dict[str, Any]:
        """A POST where there is a body. `member` is one that Reprise's answer has, and a proxy's page has not."""
        try:
            status, content = self._send(path, body)
        except (OSError, HTTPException) as error:
            raise RepriseError(f"Cannot reach Reprise at {self._origin} ({getattr(error, 'reason', error)}).") from None
        try:
            answer = dict(json.loads(content))
        except (ValueError, TypeError):
            answer = {}
        if status >= 400:
            raise RepriseError(f"Reprise answered {status}: {answer.get('detail', 'no reason given')}", status)
        if status >= 300 or member not in answer:
            raise RepriseError(f"What answered {status} at {self._origin} is not Reprise.")
        return answer

    def _send(self, path: str, body: str | None) -> tuple[int, bytes]:
        request = Request(self._url + path, None if body is None else body.encode(), self._headers)
        try:
            with self._opener.open(request, timeout=REQUEST_TIMEOUT) as response:
                return response.status, response.read()
        except HTTPError as refusal:
            with refusal:
                return refusal.code, refusal.read()
