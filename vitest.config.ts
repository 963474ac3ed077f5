import { configDefaults, defineConfig } from 'vitest/config';

// Files share their modules, since loading the service anew for each takes longer than most of its tests.
const common = { testTimeout: 120_000, hookTimeout: 120_000, isolate: false, unstubEnvs: true };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...common,
          name: 'parts',
          include: ['test/**/*.test.ts'],
          exclude: [...configDefaults.exclude, 'test/features/n8n/real/**', 'test/**/system/**'],
        },
      },
      {
        // The whole service, on one real Temporal and one real Postgres that all these files share.
        test: {
          ...common,
          name: 'system',
          include: ['test/**/system/*.test.ts'],
          globalSetup: 'test/support/servers.ts',
          maxConcurrency: 8,
        },
      },
    ],
  },
});
