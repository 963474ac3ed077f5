import type { Feature } from '../feature.js';

/** Targets that are functions in users' own processes, and what else the client libraries need of the service. */
export const handlers: Feature = {
  load: {
    recovery: async () => (await import('./transport.js')).handlersExtension,
    http: async () => ({ routes: (await import('./routes.js')).handlerRoutes }),
    worker: async () => (await import('./upkeep.js')).handlersWorker,
  },
};
