import type { TestProject } from 'vitest/node';
import { atExit, scratchFolder } from '../../../../support/scratch.js';
import { createKey, setUpOwner, startN8n } from './server.js';

declare module 'vitest' {
  interface ProvidedContext {
    n8n: { url: string; apiKey: string; cookie: string };
  }
}

export default async function setup(project: TestProject) {
  const { url, stop } = await startN8n(scratchFolder(atExit));
  try {
    const cookie = await setUpOwner(url);
    project.provide('n8n', { url, cookie, apiKey: await createKey(url, cookie) });
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
