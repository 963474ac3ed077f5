import type { Feature } from '../feature.js';
import { detectCommand } from './cli/detect.js';
import { printFault } from './cli/show.js';
import { watchCommand } from './cli/watch.js';

export const containers: Feature = {
  commands: [detectCommand, watchCommand],
  printSections: ({ fault }) => fault && printFault(fault),
  load: {
    config: async () => (await import('./config.js')).containersConfig,
    recovery: async () => (await import('./recovery/extension.js')).containersExtension,
    http: async () => (await import('./routes.js')).containersHttp,
    checks: async () => (await import('./cli/doctor.js')).workloadChecks,
  },
};
