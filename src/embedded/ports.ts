import { type AddressInfo, createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** The first of the wishes that is free, or else any free port. Another program may still take it first. */
export async function choosePort(wishes: (number | undefined)[], taken: number[]): Promise<number> {
  for (const wish of wishes) {
    if (wish !== undefined && !taken.includes(wish) && (await isFree(wish))) return wish;
  }
  for (;;) {
    const port = await bind(LOOPBACK, 0);
    if (!taken.includes(port)) return port;
  }
}

async function isFree(port: number): Promise<boolean> {
  try {
    await bind(LOOPBACK, port);
    // macOS lets a loopback listener shadow one on every interface, which would steal that server's clients.
    if (process.platform === 'darwin') await bind('0.0.0.0', port);
    return true;
  } catch {
    return false;
  }
}

function bind(host: string, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).on('error', reject);
    server.listen({ host, port }, () => {
      const bound = (server.address() as AddressInfo).port;
      server.close(() => resolve(bound));
    });
  });
}
