import type { Feature } from '../feature.js';
import { alertCommands } from './cli.js';

export const alerts: Feature = {
  commands: [alertCommands],
  load: {
    config: async () => (await import('./config.js')).alertsConfig,
    recovery: async () => ({
      notify: (await import('./alerting/raise.js')).notify,
      erase: (await import('./store/erase.js')).eraseAlerts,
    }),
    http: async () => ({ routes: (await import('./routes.js')).alertRoutes }),
    worker: async () => (await import('./activities.js')).alertsWorker,
  },
};
