import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleDashboard } from './dashboard.js';
import { filesUnder, replaceContents } from './folders.js';
import { readJson, root, runStep, say } from './project.js';

const dist = join(root, 'dist');
const stamp = join(dist, '.build.json');

/** Builds unless dist is the whole output of today's sources. Types are left to `npm run build` and the type check. */
export async function ensureBuilt() {
  if (!isFresh()) await build({ checkTypes: false });
}

/** @param {{ checkTypes: boolean }} options */
export async function build({ checkTypes }) {
  const inputs = digestOfInputs();
  // Beside dist, because a rename cannot cross file systems.
  const drafts = join(root, '.build');
  mkdirSync(drafts, { recursive: true });
  const draft = mkdtempSync(join(drafts, 'dist-'));
  try {
    say('Compiling TypeScript');
    const tsc = join(root, 'node_modules/typescript/bin/tsc');
    await runStep('tsc', process.execPath, [tsc, '--outDir', draft, ...(checkTypes ? [] : ['--noCheck'])]);
    if (checkTypes) await runStep('tsc', process.execPath, [tsc, '-p', 'src/clients/web']);
    await runStep('tsc', process.execPath, [tsc, '-p', 'src/clients/library', '--outDir', draft]);
    copyAssets(draft);
    say('Bundling the dashboard');
    writeFileSync(join(draft, 'clients/web/main.js'), await bundleDashboard());
    say('Bundling the workflows');
    const bundler = join(root, 'scripts/bundle-workflows.js');
    await runStep('Bundling', process.execPath, [bundler, join(draft, 'workflow-bundle.js')]);
    chmodSync(join(draft, readJson('package.json').bin.reprise.replace(/^dist\//, '')), 0o755);

    const outputs = filesUnder(draft);
    rmSync(stamp, { force: true });
    replaceContents(draft, dist);
    writeFileSync(stamp, JSON.stringify({ inputs, outputs }));
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** @param {string} draft */
function copyAssets(draft) {
  for (const name of filesUnder(join(root, 'src'))) {
    if (!/(\.[cm]?tsx?|tsconfig\.json)$/.test(name)) cpSync(join(root, 'src', name), join(draft, name));
  }
}

function isFresh() {
  try {
    const { inputs, outputs } = JSON.parse(readFileSync(stamp, 'utf8'));
    return inputs === digestOfInputs() && outputs.every((/** @type {string} */ name) => existsSync(join(dist, name)));
  } catch {
    return false;
  }
}

/** Of contents and not of times, which a checkout or a copy changes at will. */
function digestOfInputs() {
  const sources = ['src', 'scripts'].flatMap((top) => filesUnder(join(root, top)).map((name) => join(top, name)));
  const hash = createHash('sha256');
  for (const file of ['package.json', 'package-lock.json', 'tsconfig.json', ...sources]) {
    const content = readFileSync(join(root, file));
    hash.update(`${file}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}
