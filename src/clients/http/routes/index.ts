import { alertRoutes } from '../../../features/alerts/routes.js';
import { signalRoutes } from '../../../features/containers/routes.js';
import { n8nRoutes } from '../../../features/n8n/routes/fixes.js';
import { n8nOriginRoutes } from '../../../features/n8n/routes/origin.js';
import { describeApi } from '../openapi.js';
import { type Route, route } from '../route.js';
import { decisionRoutes } from './decisions.js';
import { exportRoutes } from './export.js';
import { failureRoutes } from './failures.js';
import { figureRoutes } from './figures.js';
import { healthRoutes } from './health.js';
import { incidentRoutes } from './incidents.js';
import { intakeRoutes } from './intake.js';
import { noteRoutes } from './notes.js';
import { repairRoutes } from './repairs.js';
import { requestRoutes } from './requests.js';
import { sessionRoutes } from './session.js';
import { targetRoutes } from './targets.js';

export const ROUTES: readonly Route[] = [
  ...intakeRoutes,
  ...signalRoutes,
  ...failureRoutes,
  ...incidentRoutes,
  ...decisionRoutes,
  ...noteRoutes,
  ...repairRoutes,
  ...targetRoutes,
  ...alertRoutes,
  ...requestRoutes,
  ...n8nRoutes,
  ...n8nOriginRoutes,
  ...figureRoutes,
  ...exportRoutes,
  ...sessionRoutes,
  ...healthRoutes,
  route({
    method: 'GET',
    path: '/openapi.json',
    summary: 'This description',
    role: 'anyone',
    handle: async () => describeApi(ROUTES),
  }),
];
