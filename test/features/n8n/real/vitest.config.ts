import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/features/n8n/real/*.test.ts'],
    globalSetup: ['test/features/n8n/real/support/global-setup.ts', 'test/support/servers.ts'],
    // The files share one n8n, and `connect --all` reaches every workflow in it.
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 240_000,
    expect: { poll: { timeout: 60_000, interval: 150 } },
  },
});
