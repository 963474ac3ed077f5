import os

import psycopg
from fastapi import FastAPI
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from reprise import Context, Reprise, Step


class Order(BaseModel):
    id: str
    amount: int
    country: str


def execute(query: str, *values: object) -> None:
    with psycopg.connect(os.environ["SHOP_DATABASE_URL"]) as db:
        db.execute(query, values)


def save(order: Order, _context: Context) -> None:
    execute("insert into orders values (%s, %s, %s) on conflict do nothing", order.id, order.amount, order.country)


def reserve(order: Order, context: Context) -> dict[str, str]:
    execute("insert into reservations values (%s, %s) on conflict do nothing", context.key, order.id)
    return {"key": context.key}


def release(_order: Order, context: Context) -> None:
    execute("update reservations set released = true where key = %s", context.result["key"])


def charge(order: Order, context: Context) -> dict[str, str]:
    execute("insert into charges values (%s, %s, %s) on conflict do nothing", context.key, order.id, order.amount)
    return {"key": context.key}


def refund(_order: Order, context: Context) -> None:
    execute("update charges set refunded = true where key = %s", context.result["key"])


def ship(order: Order, context: Context) -> dict[str, str]:
    execute("insert into shipments values (%s, %s, %s) on conflict do nothing", context.key, order.id, order.country)
    return {"key": context.key}


reprise = Reprise("shop")
save_order = reprise.protect("save-order")(save)
check_out = reprise.saga(
    "order", [Step("reserve", reserve, release), Step("charge", charge, refund), Step("ship", ship)]
)
app = FastAPI(lifespan=reprise.lifespan)


@app.post("/orders")
def post_order(order: Order) -> JSONResponse:
    result = save_order(order)
    return JSONResponse({"done": True}) if result.ok else JSONResponse({"recovering": result.id}, 202)


@app.post("/checkout")
def post_checkout(order: Order) -> JSONResponse:
    result = check_out(order)
    return JSONResponse({"done": True}) if result.ok else JSONResponse({"recovering": result.id}, 202)
