import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/scratch.js';

const MIB = 2 ** 20;

/** A Docker Engine with one container, `cache`, on a socket of its own in a scratch folder. */
export class FakeEngine {
  socket = join(scratchFolder(), 'engine.sock');
  versions = { min: 40, max: 56 };
  restarts = 0;
  /** Carry out the next write and drop the connection. */
  loseNextReply = false;
  /** What differs from a sound state after a start. */
  afterStart: () => object = () => ({});
  container = {
    Id: 'c0ffee'.padEnd(64, '0'),
    Name: '/cache',
    State: { Status: 'running', OOMKilled: false, ExitCode: 0, StartedAt: '2026-01-01T00:00:00Z' } as Record<
      string,
      unknown
    >,
    HostConfig: { Memory: 256 * MIB, MemorySwap: 512 * MIB },
  };

  static async start() {
    const engine = new FakeEngine();
    const server = createServer(async (request, response) => {
      const [status, body] = engine.answer(
        `${request.method} ${request.url}`,
        request.headers['content-type'],
        await text(request),
      );
      if (request.method === 'POST' && engine.loseNextReply) {
        engine.loseNextReply = false;
        response.destroy();
      } else response.writeHead(status, { 'content-type': 'application/json' }).end(body && JSON.stringify(body));
    });
    onTestFinished(() => void server.close());
    await once(server.listen(engine.socket), 'listening');
    return engine;
  }

  private answer(line: string, type: string | undefined, body: string): [number, object?] {
    const { container, versions } = this;
    if (line === 'GET /version') return [200, { ApiVersion: `1.${versions.max}`, MinAPIVersion: `1.${versions.min}` }];
    const [, method, minor, name = '', action] = /^(\w+) \/v1\.(\d+)\/containers\/([^/]+)\/(\w+)$/.exec(line) ?? [];
    if (!(Number(minor) >= versions.min && Number(minor) <= versions.max))
      return [400, { message: `client version 1.${minor} is not supported` }];
    if (`/${name}` !== container.Name && !container.Id.startsWith(name))
      return [404, { message: `No such container: ${name}` }];
    if (method === 'GET' && action === 'json') return [200, container];
    if (method === 'POST' && action === 'restart') {
      const StartedAt = new Date(Date.UTC(2026, 0, 2, ++this.restarts)).toISOString();
      container.State = { Status: 'running', OOMKilled: false, ExitCode: 0, StartedAt, ...this.afterStart() };
      return [204];
    }
    if (method !== 'POST' || action !== 'update') return [404, { message: 'page not found' }];
    if (type !== 'application/json') return [400, { message: 'unsupported Content-Type header' }];
    const limits = { ...container.HostConfig, ...JSON.parse(body) };
    if (limits.MemorySwap !== -1 && limits.Memory > limits.MemorySwap)
      return [409, { message: 'Memory limit should be smaller than already set memoryswap limit' }];
    container.HostConfig = limits;
    return [200, { Warnings: [] }];
  }
}
