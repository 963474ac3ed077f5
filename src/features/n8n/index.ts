import type { Feature } from '../feature.js';
import { n8nCommand } from './cli/index.js';
import { explainProposal, fixLine } from './cli/show.js';

export const n8n: Feature = {
  commands: [n8nCommand],
  facts: ({ n8nUrl, fix }) => ({ n8n: n8nUrl, Fix: fix && fixLine(fix) }),
  explainProposal,
  load: {
    config: async () => (await import('./config.js')).n8nConfig,
    recovery: async () => (await import('./recovery/extension.js')).n8nExtension,
    http: async () => (await import('./routes/index.js')).n8nHttp,
    worker: async () => (await import('./activities.js')).n8nWorker,
    checks: async () => (await import('./cli/doctor.js')).n8nChecks,
    tools: async () => (await import('./tools.js')).N8N_TOOLS,
  },
};
