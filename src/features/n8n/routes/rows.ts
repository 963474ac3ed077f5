import { z } from 'zod';
import { bodyJson, checked } from '../../../clients/http/input.js';
import { type Route, route } from '../../../clients/http/route.js';
import { MAX_REQUEST_BYTES } from '../../../domain/intake/refusals.js';
import { acceptRows } from '../recovery/rows/intake.js';
import { SKIPPED } from '../rules/protect/expressions.js';
import { rowsSchema } from '../rules/protect/report.js';
import { ROWS_PATH } from '../rules/protect/wiring.js';

export const rowsRoute: Route = route({
  method: 'POST',
  path: ROWS_PATH,
  summary: 'Accept the failed rows of a node that `reprise n8n protect` has wired. The reply is what goes on in n8n',
  role: 'intake',
  body: z.looseObject({}),
  raw: true,
  maxBytes: MAX_REQUEST_BYTES,
  status: 202,
  returns: z.array(z.object({ [SKIPPED]: z.literal(true) })),
  async handle({ deps, request, caller }) {
    const report = checked(rowsSchema, bodyJson(request), 'The body');
    await acceptRows(deps, report, caller);
    return report.goOn ? [{ [SKIPPED]: true }] : [];
  },
});
