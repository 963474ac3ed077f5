import { execFile } from 'node:child_process';
import { cp, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Each guard, the promise that rests on it, and the statement at the start of its function that takes it away. */
const GUARDS: [promise: number, file: string, name: string, statement: string][] = [
  [1, 'store/lanes.ts', 'liftHolds', 'return Promise.resolve(0);'],
  [2, 'domain/recovery/doubt.ts', 'repeatRisk', 'return undefined;'],
  [2, 'domain/recovery/doubt.ts', 'isAt', 'return true;'],
  [2, 'recovery/combined/member.ts', 'callToRepeat', 'return undefined;'],
  [2, 'recovery/calls/deadline.ts', 'timeLeft', 'deadline = Infinity;'],
  [2, 'domain/recovery/standing.ts', 'mayPassAgain', 'return true;'],
  [2, 'domain/recovery/decision.ts', 'objection', 'version = undefined;'],
  [
    3,
    'recovery/repairs/apply.ts',
    'applyRepair',
    `offer = { ...offer, payload: offer.payload.replace('"seats":2', '"seats":3') };`,
  ],
  [4, 'domain/pace/gate.ts', 'carryOver', 'return;'],
  [4, 'store/gates.ts', 'isTargetPaused', 'return false;'],
  [4, 'domain/pace/windows.ts', 'windowsFreeAt', 'return 0;'],
  [5, 'domain/repair/guard.ts', 'judgeRepair', "author = 'operator';"],
  [6, 'domain/mask/mask.ts', 'maskError', 'return error;'],
  [7, 'recovery/calls/senders-key.ts', 'claimSendersKey', 'return false;'],
  [7, 'recovery/secrets/resolve.ts', 'resolveSecrets', 'tenant = undefined;'],
  [7, 'domain/recovery/entity.ts', 'entityOf', 'tenant = undefined;'],
  [7, 'recovery/calls/freshness.ts', 'isFresh', 'return true;'],
  [7, 'domain/reply/read.ts', 'readReply', "return { kind: 'delivered' };"],
];

/** Runs the model on a copy of the source without each guard in turn. True where the right check fails every time. */
export async function showGuards(postgresUrl: string, only: string) {
  // Inside the project, so that the copy finds its packages.
  await mkdir('.build', { recursive: true });
  const folder = await mkdtemp('.build/without-guard-');
  let passed = true;
  try {
    for (const part of ['src', 'test']) await cp(part, join(folder, part), { recursive: true });
    for (const [promise, file, name, statement] of GUARDS.filter((guard) => guard[2].includes(only))) {
      const path = join(folder, 'src', file);
      const source = await readFile(path, 'utf8');
      const changed = source.replace(
        new RegExp(`function ${name}\\(.*?\\): [^\\n]*\\{\\n`, 's'),
        (head) => head + statement,
      );
      if (changed === source) throw new Error(`${name} is no longer in ${file}`);
      await writeFile(path, changed);
      const run = [
        ...process.execArgv,
        join(folder, 'test/model/main.ts'),
        '--postgres',
        postgresUrl,
        `--promise=${promise}`,
      ];
      const { stdout, stderr } = await promisify(execFile)(process.execPath, run).catch((failed) => failed);
      const found = new RegExp(`Seed \\d+\\. Promise ${promise}: .*`).exec(stdout)?.[0];
      console.log(`Without ${name}: ${found ?? `NOT FOUND. ${(stdout + stderr).trim().split('\n').at(-1)}`}`);
      passed &&= found !== undefined;
      await writeFile(path, source);
    }
  } finally {
    await rm(folder, { recursive: true });
  }
  return passed;
}
