import type { Feature } from '../feature.js';
import { askCommand } from './cli.js';

export const ask: Feature = {
  commands: [askCommand],
  load: {
    config: async () => (await import('./config.js')).askConfig,
    recovery: async () => (await import('./conversations.js')).askExtension,
    http: async () => ({ routes: (await import('./routes.js')).questionRoutes }),
    worker: async () => ({ run: (await import('./worker.js')).answerQuestions }),
  },
};
