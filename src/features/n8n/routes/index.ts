import type { HttpPart } from '../../feature.js';
import { n8nRoutes } from './fixes.js';
import { n8nOriginRoutes } from './origin.js';
import { itemFields, proposalFields } from './replies.js';
import { rowsRoute } from './rows.js';

export const n8nHttp: HttpPart = { routes: [...n8nRoutes, ...n8nOriginRoutes, rowsRoute], itemFields, proposalFields };
