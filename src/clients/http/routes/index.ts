import type { z } from 'zod';
import { loadParts } from '../../../features/index.js';
import { describeApi } from '../openapi.js';
import { proposal } from '../replies/diagnosis.js';
import { failureReply } from '../replies/failures.js';
import { type Route, route } from '../route.js';
import { approvalRoutes } from './approvals.js';
import { batchRoutes } from './batches.js';
import { configRoutes } from './config.js';
import { decisionRoutes } from './decisions.js';
import { editRoutes } from './edits.js';
import { erasureRoutes } from './erasures.js';
import { exportRoutes } from './export.js';
import { failureRoutes } from './failures.js';
import { healthRoutes } from './health.js';
import { incidentRoutes } from './incidents.js';
import { intakeRoutes } from './intake.js';
import { noteRoutes } from './notes.js';
import { repairRoutes } from './repairs.js';
import { requestRoutes } from './requests.js';
import { sessionRoutes } from './session.js';
import { statsRoutes } from './stats.js';
import { targetRoutes } from './targets.js';

const parts = await loadParts('http');
const additions = new Map<z.ZodType, z.ZodRawShape>([
  [failureReply, Object.assign({}, ...parts.map(({ itemFields }) => itemFields))],
  [proposal, Object.assign({}, ...parts.map(({ proposalFields }) => proposalFields))],
]);

export const ROUTES: readonly Route[] = [
  ...intakeRoutes,
  ...failureRoutes,
  ...incidentRoutes,
  ...decisionRoutes,
  ...batchRoutes,
  ...editRoutes,
  ...approvalRoutes,
  ...noteRoutes,
  ...repairRoutes,
  ...targetRoutes,
  ...configRoutes,
  ...requestRoutes,
  ...parts.flatMap(({ routes }) => routes),
  ...statsRoutes,
  ...exportRoutes,
  ...erasureRoutes,
  ...sessionRoutes,
  ...healthRoutes,
  route({
    method: 'GET',
    path: '/openapi.json',
    summary: 'This description',
    role: 'anyone',
    handle: async () => describeApi(ROUTES, additions),
  }),
];
