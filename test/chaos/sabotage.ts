import { cp, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';

/** Each edit puts `code` after the first match in a built file. `caughtBy` is what the audit must then report. */
interface Guard {
  edits: [file: string, after: RegExp, code: string][];
  caughtBy: RegExp;
}

const start = (name: string) => new RegExp(`(?:function|async) ${name}\\([^]*?\\) \\{`);

export const GUARDS: Record<string, Guard> = {
  marks: {
    edits: [['domain/recovery/doubt.js', start('repeatRisk'), 'return undefined;']],
    caughtBy: /took effect \d+ times at (plain|charge)/,
  },
  routes: {
    edits: [['domain/recovery/doubt.js', start('repeatRisk'), 'mark &&= { ...mark, route: undefined };']],
    caughtBy: /took effect \d+ times at (moved|rekeyed)/,
  },
  deadlines: {
    edits: [['recovery/calls/deadline.js', start('timeLeft'), 'deadline = Infinity;']],
    caughtBy: /took effect \d+ times at payout/,
  },
  replies: {
    edits: [['domain/reply/read.js', start('readReply'), "return { kind: 'delivered' };"]],
    caughtBy: /recovered\) is not done at the target/,
  },
  echoes: {
    edits: [['domain/reply/read.js', start('readReply'), 'context = { ...context, sent: undefined };']],
    caughtBy: /took effect \d+ times at echoing/,
  },
  locks: {
    edits: [['store/transaction.js', /text: BEGIN/, '.slice(0, 5)']],
    caughtBy: /stood still while/,
  },
  pauses: {
    edits: [['domain/pace/gate.js', start('carryOver'), 'return;']],
    caughtBy: /was called while it was paused/,
  },
  undos: {
    edits: [['recovery/lifecycle/saga.js', start('beginUndo'), "return close(txn, 'compensated', reason);"]],
    caughtBy: /is not wholly undone/,
  },
  duplicates: {
    edits: [['recovery/accept.js', /digest\(\['key',/, 'Math.random(),']],
    caughtBy: /was accepted as several items/,
  },
  wakes: {
    edits: [
      ['store/lanes.js', start('dispatchLine'), "if (line === 'target') return 0;"],
      ['workers/dispatch/watchdog.js', start('round'), 'return false;'],
    ],
    caughtBy: /is stuck/,
  },
};

/** A copy of the build with these guards taken out. It shows that the audit can fail. */
export async function buildWithout(names: string[]) {
  const unknown = names.find((name) => !Object.hasOwn(GUARDS, name));
  if (unknown !== undefined) throw new Error(`"${unknown}" is none of ${Object.keys(GUARDS).join(', ')}`);
  // Inside the project, so that the copy finds its packages.
  await mkdir('.build', { recursive: true });
  const folder = resolve(await mkdtemp('.build/sabotaged-'));
  await cp('dist', folder, { recursive: true });
  for (const [file, after, code] of names.flatMap((name) => GUARDS[name].edits)) {
    const source = await readFile(join(folder, file), 'utf8');
    if (!after.test(source)) throw new Error(`${after} is no longer in ${file}`);
    await writeFile(
      join(folder, file),
      source.replace(after, (found) => `${found} ${code}`),
    );
  }
  return { bin: join(folder, 'clients/cli/main.js'), remove: () => rm(folder, { recursive: true }) };
}
