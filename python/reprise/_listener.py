import json
import math
import threading
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from ._api import Api, RepriseError
from ._errors import describe_error
from ._run import Raised, lost_result, result_of, run, running_loop
from ._types import Context, Handler

PAUSE = 1
# How long an answer is offered to a Reprise that is out of reach, and how long once the listener is closing.
ANSWER_FOR = 3600
CLOSING = 10

Registered = list[tuple[dict[str, Any], Handler]]


class Listener:
    """Takes calls from Reprise, and runs each in a thread. How many at once is for the target's concurrency to say."""

    def __init__(self, api: Api, registered: Registered, on_error: Callable[[Exception], None]) -> None:
        self._api = api
        # It may grow, and a function keeps its place in it.
        self._registered = registered
        self._on_error = on_error
        self._loop = running_loop()
        self._taking = threading.Lock()
        self._under_way: list[threading.Thread] = []
        self._closed_at = math.inf
        self.closed = threading.Event()

    def start(self) -> None:
        """Raises where the first request shows a fault in the setup."""
        try:
            self._take()
        except RepriseError as error:
            if not error.is_passing:
                raise
            self._on_error(error)
        threading.Thread(target=self._keep_taking, name="reprise-listener", daemon=True).start()

    def close(self) -> None:
        self._closed_at = min(self._closed_at, time.monotonic())
        self.closed.set()
        # A call that was handed over and not run would be in doubt.
        with self._taking:
            threads = list(self._under_way)
        for thread in threads:
            if thread is not threading.current_thread():
                thread.join()

    def _keep_taking(self) -> None:
        while not self.closed.is_set():
            try:
                if not self._take(self._on_error):
                    self._api.ask("/v1/handlers/wait", "ready", self._names())
            except Exception as error:
                if not self.closed.is_set():
                    self._on_error(error)
                self.closed.wait(PAUSE)

    def _take(self, on_problem: Callable[[Exception], None] | None = None) -> bool:
        """False where there was nothing to take."""
        with self._taking:
            if self.closed.is_set():
                return True
            asked_at = time.monotonic()
            taken = self._api.ask("/v1/handlers/take", "call", self._names())
            if call := taken["call"]:
                deadline = asked_at + call["timeoutMs"] / 1000
                thread = threading.Thread(target=self._perform, args=(call, deadline), name="reprise-call", daemon=True)
                thread.start()
                self._under_way = [*filter(threading.Thread.is_alive, self._under_way), thread]
        if taken["problems"]:
            problem = RepriseError(" ".join(taken["problems"]), 400)
            if not on_problem:
                raise problem
            on_problem(problem)
        return bool(call)

    def _names(self) -> str:
        return json.dumps({"handlers": [name for name, _ in self._registered]})

    def _perform(self, call: dict[str, Any], deadline: float) -> None:
        # This process was frozen, and Reprise may have repeated the call by now.
        if time.monotonic() >= deadline:
            return
        context = Context(
            key=call["key"],
            failure_id=call["failureId"],
            deadline=deadline,
            results=call["results"],
            result=call.get("result"),
            tenant=call.get("tenant"),
            traceparent=call.get("traceparent"),
            correlation_id=call.get("correlationId"),
        )
        name, handler = self._registered[call["handler"]]
        ran = run(handler, call["payload"], context, self._loop)
        if isinstance(ran, Raised):
            self._answer(call["id"], {"ok": False, "error": describe_error(ran.error)})
            return
        result = result_of(ran.value)
        self._answer(call["id"], {"ok": True, **result})
        if "saga" in name and "undo" not in name and result.get("truncated"):
            self._on_error(lost_result(name["saga"], name["step"]))

    def _answer(self, call_id: str, answer: dict[str, Any]) -> None:
        end = time.monotonic() + ANSWER_FOR
        body = json.dumps(answer)
        bare = json.dumps({name: answer[name] for name in ("ok", "status") if name in answer} | {"truncated": True})
        while True:
            try:
                self._api.ask(f"/v1/handlers/calls/{quote(call_id, safe='')}/answer", "id", body)
                return
            except RepriseError as error:
                # A value that Reprise or a proxy will not take must not hide that the work is done.
                if answer["ok"] and error.status in (400, 413) and body != bare:
                    body = bare
                elif not error.is_passing or time.monotonic() > min(end, self._closed_at + CLOSING):
                    self._on_error(error)
                    return
            time.sleep(PAUSE)
