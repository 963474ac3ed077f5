import { Reprise } from '../../dist/clients/library/index.js';

const reprise = new Reprise({ source: 'chaos' });
for (const [target, url] of Object.entries(JSON.parse(process.argv[2]))) {
  reprise.protect(target, (payload, { key, signal }) =>
    fetch(url, { method: 'POST', headers: { 'idempotency-key': key }, body: JSON.stringify(payload), signal }),
  );
}
await reprise.listen();
