import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/ollama/*.real.ts'],
    globalSetup: ['test/ollama/server.ts', 'test/support/servers.ts'],
    testTimeout: 600_000,
    hookTimeout: 240_000,
  },
});
