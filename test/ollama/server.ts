import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { TestProject } from 'vitest/node';
import { startLoopback } from '../support/loopback-server.js';
import { until } from '../support/until.js';

declare module 'vitest' {
  interface ProvidedContext {
    ollamaUrl: string;
  }
}

const run = promisify(execFile);
const cache = resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'reprise', 'ollama');
const FILES = [
  'config.json',
  'model.safetensors',
  'tokenizer.json',
  'tokenizer_config.json',
  'special_tokens_map.json',
];
const REPOSITORY = 'https://huggingface.co/HuggingFaceTB/SmolLM2-135M-Instruct/resolve/main';

async function download(url: string, path: string) {
  if (existsSync(path)) return;
  const response = await fetch(url);
  if (!response.ok || !response.body) throw new Error(`${url} answered ${response.status}`);
  mkdirSync(dirname(path), { recursive: true });
  await pipeline(response.body, createWriteStream(`${path}.part`));
  renameSync(`${path}.part`, path);
}

async function installOllama() {
  const prefix = join(cache, 'program');
  if (!existsSync(join(prefix, 'bin/ollama')))
    await run('micromamba', [
      'create',
      '-y',
      '-q',
      '-p',
      prefix,
      '--override-channels',
      '-c',
      'conda-forge',
      'ollama=0.24.0=cpu*',
    ]);
  return join(prefix, 'bin/ollama');
}

/** A real Ollama on loopback, with a small model on one thread. What it installs stays in the user's cache folder. */
export default async function setup(project: TestProject) {
  mkdirSync(cache, { recursive: true });
  const program = process.env.OLLAMA_BIN ?? (await installOllama());
  const { url, close } = await startLoopback(() => {});
  await close();
  const settings = { HOME: cache, OLLAMA_MODELS: join(cache, 'models'), OLLAMA_HOST: new URL(url).host };
  const env = { ...process.env, ...settings, OLLAMA_NO_CLOUD: '1', OLLAMA_CONTEXT_LENGTH: '8192' };
  const server = spawn(program, ['serve'], { env, stdio: 'ignore' });
  const exited = once(server, 'exit');
  const stop = async () => void (server.kill() && (await exited));
  try {
    await until(() => fetch(`${url}/api/version`).catch(() => undefined));
    if (!(await run(program, ['show', 'smol'], { env }).catch(() => undefined))) {
      for (const file of FILES) await download(`${REPOSITORY}/${file}`, join(cache, 'smol', file));
      writeFileSync(join(cache, 'Modelfile'), 'FROM ./smol\nPARAMETER num_thread 1\n');
      await run(program, ['create', 'smol', '-q', 'q8_0', '-f', 'Modelfile'], { env, cwd: cache });
    }
  } catch (error) {
    await stop();
    throw error;
  }
  project.provide('ollamaUrl', url);
  return stop;
}
