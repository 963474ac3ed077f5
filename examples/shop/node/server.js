import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import pg from 'pg';
import { Reprise } from 'reprise/client';

const db = new pg.Pool({ connectionString: process.env.SHOP_DATABASE_URL });
db.on('error', (error) => console.error(`An idle connection was lost: ${error.message}`));

async function save({ id, amount, country }) {
  await db.query('insert into orders values ($1, $2, $3) on conflict do nothing', [id, amount, country]);
}
async function reserve(order, { key }) {
  await db.query('insert into reservations values ($1, $2) on conflict do nothing', [key, order.id]);
  return { key };
}
async function release(_order, { result }) {
  await db.query('update reservations set released = true where key = $1', [result.key]);
}
async function charge(order, { key }) {
  await db.query('insert into charges values ($1, $2, $3) on conflict do nothing', [key, order.id, order.amount]);
  return { key };
}
async function refund(_order, { result }) {
  await db.query('update charges set refunded = true where key = $1', [result.key]);
}
async function ship(order, { key }) {
  await db.query('insert into shipments values ($1, $2, $3) on conflict do nothing', [key, order.id, order.country]);
  return { key };
}

const reprise = new Reprise({ source: 'shop' });
const saveOrder = reprise.protect('save-order', save);
const checkOut = reprise.saga('order', [
  { name: 'reserve', run: reserve, undo: release },
  { name: 'charge', run: charge, undo: refund },
  { name: 'ship', run: ship },
]);
await reprise.listen();

const routes = { 'POST /orders': saveOrder, 'POST /checkout': checkOut };
const server = createServer(async (request, response) => {
  const send = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  const work = routes[`${request.method} ${request.url}`];
  if (!work) return send(404, { error: 'There is no such route' });
  try {
    const result = await work(await json(request));
    return result.ok ? send(200, { done: true }) : send(202, { recovering: result.id });
  } catch (error) {
    return send(error instanceof SyntaxError ? 400 : 500, { error: error.message });
  }
});
server.listen(process.env.PORT ?? 8000, '127.0.0.1', () => {
  console.log(`The shop is running on http://127.0.0.1:${server.address().port}`);
});
process.once('SIGTERM', () => server.close(() => reprise.close().then(() => db.end())));
