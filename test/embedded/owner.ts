// A process that holds a data folder and both servers, as `reprise up` does, for tests that kill it or change its user.
import { lockDataDir } from '../../src/embedded/lock.js';
import { startPostgres } from '../../src/embedded/postgres.js';
import { startTemporal } from '../../src/embedded/temporal.js';

const [dataDir = '', uid] = process.argv.slice(2);
if (uid) {
  process.setgroups?.([]);
  process.setgid?.(Number(uid));
  process.setuid?.(Number(uid));
}

const said: string[] = [];
const options = { dataDir, anyPort: true, progress: (line: string) => void said.push(line) };
const release = await lockDataDir(dataDir);
const postgres = await startPostgres(options);
const temporal = await startTemporal(options);

process.on('SIGTERM', () => Promise.all([postgres.stop(), temporal.stop()]).then(release));
process.on('SIGUSR2', () => {
  throw new Error('A crash');
});
console.log(JSON.stringify({ postgres, temporal, said }));
