import type { Feature } from '../feature.js';
import { searchCommand } from './cli.js';

export const search: Feature = {
  commands: [searchCommand],
  load: {
    config: async () => (await import('./config.js')).searchConfig,
    recovery: async () => (await import('./find.js')).searchExtension,
    http: async () => ({ routes: (await import('./routes.js')).searchRoutes }),
    worker: async () => ({ run: (await import('./indexing.js')).keepIndexed }),
    checks: async () => (await import('./doctor.js')).searchChecks,
    tools: async () => (await import('./tools.js')).SEARCH_TOOLS,
  },
};
