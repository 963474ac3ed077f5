import { z } from 'zod';
import { FINAL_STATUSES, PROPOSAL_KINDS } from '../words.js';
import { type Progress, positionAt } from './progress.js';

const time = z.number();
const text = z.string();
const step = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ kind: z.literal(kind), ...shape });

const proposal = z.object({ id: text, kind: z.enum(PROPOSAL_KINDS), reason: text, expiresAt: time });

/** The members that decide what is done next. Others pass as they are, so a newer release's survive a rollback. */
const schema = z.object({
  next: z.discriminatedUnion('kind', [
    step('classify', {}),
    step('analyse', {}),
    step('repair', {}),
    step('refresh', {}),
    step('deliver', { notBefore: time }),
    step('work', { notBefore: time, label: text }),
    step('verify', { notBefore: time, tries: z.int() }),
    step('ask', { proposal }),
    step('done', { status: z.enum(FINAL_STATUSES), reason: text, escalated: z.boolean() }),
  ]),
  hold: z.object({ for: text, on: text, until: time, reason: text }).optional(),
  intent: z.object({ attemptId: text, target: text, key: text, startedAt: time, deadline: time }).optional(),
  mark: z.object({ since: time, key: text.optional(), accepted: z.boolean().optional() }).optional(),
  attempts: z.int().min(0),
  failedAt: time,
  saga: z
    .object({
      direction: z.enum(['forward', 'undo']),
      steps: z.array(
        z.object({ name: text, target: text, state: z.enum(['pending', 'done', 'undone', 'no_undo', 'unreported']) }),
      ),
    })
    .optional(),
});

/** Checks an item's progress as it comes from the ledger. Nothing is done on the strength of one that is damaged. */
export function readProgress(id: string, stored: unknown): Progress {
  const [issue] = schema.safeParse(stored).error?.issues ?? [];
  if (issue) throw new Error(`The stored progress of ${id} is damaged at "${issue.path.join('.')}": ${issue.message}`);
  const progress = stored as Progress;
  return { ...progress, ...positionAt(progress.next, progress.hold, progress.intent) } as Progress;
}
