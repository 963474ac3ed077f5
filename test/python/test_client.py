"""Run by test/features/handlers/system/python.test.ts, which starts the service and names it in the environment."""

import asyncio
import os
import subprocess
import sys
import tempfile
import threading
import unittest
import urllib.request
from collections.abc import AsyncIterator, Callable, Iterator
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import httpx
import psycopg
import requests
from pydantic import BaseModel, SecretStr
from reprise import Context, Failed, Ok, Reprise, RepriseError, Result, Step

URL, TOKEN, API, DOWN, DATABASE = (os.environ[name] for name in ("REPRISE_URL", "REPRISE_TOKEN", "API", "DOWN", "DB"))


class Order(BaseModel):
    id: int
    at: datetime


ORDER = Order(id=2**63 - 1, at=datetime(2026, 3, 1, tzinfo=timezone.utc))


def id_of(result: Result[Any]) -> str:
    assert isinstance(result, Failed) and result.id, result
    return result.id


def item(result: Result[Any]) -> Any:
    return httpx.get(f"{URL}/v1/failures/{id_of(result)}", headers={"authorization": f"Bearer {TOKEN}"}).json()


def invoke(choose: Callable[[Any], Callable[[], object]]) -> Callable[[Any, Context], object]:
    """A function to protect, whose payload chooses what it does."""
    return lambda payload, _context: choose(payload)()


class ClientTest(unittest.TestCase):
    def connect(self, **options: Any) -> Reprise:
        reprise = Reprise("shop", on_error=lambda _error: None, **options)
        self.addCleanup(reprise.close)
        return reprise

    def test_a_retry_has_the_same_key_and_model(self) -> None:
        reprise, calls = self.connect(), []

        @reprise.protect("keyed")
        def save(order: Order, context: Context) -> datetime:
            calls.append((order, context.key))
            if len(calls) < 3:
                raise ConnectionResetError(104, "Connection reset by peer")
            return order.at

        reprise.listen()
        outcome = reprise.wait(id_of(save(ORDER, key="7")))
        self.assertEqual((outcome.status, outcome.value), ("recovered", "2026-03-01T00:00:00+00:00"))
        self.assertEqual(calls, [(ORDER, "keyed:7")] * 3)
        self.assertEqual(save(ORDER), Ok(ORDER.at))

    def test_async_functions_and_steps_run_on_the_applications_loop(self) -> None:
        reprise, threads, undone = self.connect(), [], []

        @reprise.protect("awaited")
        async def save(_order: int, context: Context) -> str:
            threads.append(threading.current_thread())
            if not context.failure_id:
                raise ConnectionRefusedError(111, "Connection refused")
            return "saved"

        async def charge(_order: int, _context: Context) -> dict[str, str]:
            threads.append(threading.current_thread())
            return {"id": "ch_1"}

        def ship(_order: int, _context: Context) -> httpx.Response:
            return httpx.post(f"{API}/402")

        place = reprise.saga(
            "order", [Step("charge", charge, lambda _, c: undone.append(c.result)), Step("ship", ship)]
        )

        async def main() -> list[str]:
            async with reprise.lifespan():
                ids = [id_of(await save(1)), id_of(await place.run_async(1))]
                return [(await asyncio.to_thread(reprise.wait, each)).status for each in ids]

        self.assertEqual(asyncio.run(main()), ["recovered", "compensated"])
        self.assertEqual((threads, undone), ([threading.main_thread()] * 3, [{"id": "ch_1"}]))

    def test_named_work_has_the_same_keys_whoever_runs_it(self) -> None:
        reprise = self.connect()
        keys: list[str] = []

        def refused_once(_order: int, context: Context) -> None:
            keys.append(context.key)
            if keys.count(context.key) == 1:
                raise ConnectionRefusedError(111, "Connection refused")

        save = reprise.protect("keyed")(refused_once)
        place = reprise.saga("order", [Step("charge", refused_once), Step("ship", refused_once)])
        ids = [id_of(save(1, key="20", tenant=tenant)) for tenant in ("a", "b:")] + [id_of(place(1, key="o11"))]
        self.assertEqual(id_of(place(1, key="o11")), ids[-1])
        reprise.listen()
        self.assertEqual([reprise.wait(each).status for each in ids], ["recovered"] * 3)
        self.assertEqual(set(keys), {"keyed@a:20", "keyed@b%3A:20", "saga/order:o11/charge", "saga/order:o11/ship"})

    def test_work_that_is_still_to_do_is_no_success(self) -> None:
        def rows(_order: int, _context: Context) -> Iterator[int]:
            yield 1

        async def async_rows(_order: int, _context: Context) -> AsyncIterator[int]:
            yield 1

        reprise = self.connect()
        self.assertRaisesRegex(TypeError, "generator", reprise.protect("keyed"), rows)
        self.assertRaisesRegex(TypeError, "generator", reprise.saga, "order", [Step("charge", async_rows)])
        lazy = [(n for n in [1]), map(str, [1])]
        call = reprise.protect("unknown")(invoke(lambda index: lambda: lazy[index]))
        for index in range(len(lazy)):
            self.assertIn("unfinished", item(call(index))["error"]["message"])

    def test_a_result_keeps_its_set_and_one_that_is_left_out_is_told_of(self) -> None:
        told: list[Exception] = []
        steps = [Step("hold", lambda _, _c: {"seats": {1}}), Step("print", lambda _, _c: b"a")]
        place = Reprise("shop", on_error=told.append).saga("any", steps)
        self.assertEqual(place(1), Ok({"hold": {"seats": [1]}, "print": None}))
        self.assertRegex(str(told), "any: print is not JSON")

    def test_an_http_error_has_its_status_headers_and_body(self) -> None:
        url = f"{API}/429"
        calls: dict[str, Callable[[], object]] = {
            "requests": lambda: requests.post(url),
            "requests, raised": lambda: requests.post(url).raise_for_status(),
            "httpx": lambda: httpx.post(url).raise_for_status(),
            "urllib": lambda: urllib.request.urlopen(url, b""),
        }
        call = self.connect().protect("unknown")(invoke(calls.__getitem__))
        for name in calls:
            error = item(call(name))["error"]
            self.assertEqual((error["status"], error["headers"]["retry-after"]), (429, "1"), name)
            self.assertEqual(error["body"], {"message": "Refused with 429"}, name)

    def test_only_a_call_that_cannot_have_happened_is_unmarked(self) -> None:
        def after_a_refusal() -> None:
            try:
                requests.post(f"{API}/429").raise_for_status()
            except requests.HTTPError:
                requests.post(f"{API}/hang", timeout=0.1)

        def query(text: str) -> None:
            with psycopg.connect(DATABASE) as db:
                db.execute(text)

        cases: list[tuple[Callable[[], object], str, bool]] = [
            (lambda: requests.post(DOWN), "network", False),
            (lambda: httpx.post(DOWN), "network", False),
            (lambda: psycopg.connect(DOWN.replace("http", "postgres")), "network", False),
            (lambda: query("create temp table t (n int not null); insert into t values (null)"), "validation", False),
            (lambda: query("select pg_terminate_backend(pg_backend_pid())"), "server_error", True),
            (lambda: httpx.post(f"{API}/hang", timeout=0.1), "timeout", True),
            (after_a_refusal, "timeout", True),
        ]
        reprise = self.connect()
        call = reprise.protect("unknown")(invoke(lambda index: cases[index][0]))
        for index, result in enumerate(map(call, range(len(cases)))):
            reprise.wait(id_of(result))
            seen = item(result)
            self.assertEqual((seen["category"], seen["marked"]), cases[index][1:], seen["error"])

    def test_a_script_that_exits_leaves_its_report_in_the_spool(self) -> None:
        script = "from reprise import Reprise; print(Reprise('script').report('Lost', payload=[1]))"
        with tempfile.TemporaryDirectory() as spool:
            env = {**os.environ, "REPRISE_URL": DOWN, "REPRISE_SPOOL": spool}
            ran = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, check=True)
            self.assertIn("spooled=True", ran.stdout)
            self.assertEqual(len(list(Path(spool).iterdir())), 1)
            self.assertEqual(self.connect(spool=spool).flush(), 0)
        listed = httpx.get(f"{URL}/v1/failures?source=script", headers={"authorization": f"Bearer {TOKEN}"})
        self.assertEqual(listed.json()["total"], 1)

    def test_with_no_spool_the_caller_gets_the_error(self) -> None:
        with self.assertRaises(RepriseError) as raised:
            self.connect(url=DOWN).protect("keyed")(invoke(lambda n: lambda: 1 / n))(0)
        self.assertIsInstance(raised.exception.__cause__, ZeroDivisionError)

    def test_wrong_use_is_refused_before_anything_runs(self) -> None:
        class Login(BaseModel):
            password: SecretStr

        def log_in(_login: Login, _context: Context) -> None:
            self.fail("It ran")

        reprise = self.connect()
        protected = reprise.protect("no-such")(log_in)
        payloads: list[Any] = [{"at": ORDER.at}, Login(password=SecretStr("a"))]
        for payload in payloads:
            self.assertRaisesRegex(TypeError, "must be JSON", protected, payload)
        self.assertRaisesRegex(TypeError, "two arguments", reprise.protect("keyed"), lambda _payload: None)
        self.assertRaisesRegex(RepriseError, 'no target named "no-such"', reprise.listen)
