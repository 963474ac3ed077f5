import { z } from 'zod';
import { durationUpTo, flag, numeric, oneOrMore } from './fields.js';

const MOST_ITEMS = 500;
const PATH_HELP = 'must be a dotted path, such as data.records';
const SIZE_HELP = `must be a whole number from 1 to ${MOST_ITEMS}`;

const path = z.string(PATH_HELP).regex(/^[^.{}]+(?:\.[^.{}]+)*$/, PATH_HELP);

/** For an endpoint that takes many items in one call. */
export const batchSchema = z
  .strictObject({
    size: numeric(z.int(SIZE_HELP).min(1, SIZE_HELP).max(MOST_ITEMS, SIZE_HELP)),
    /** Where the list goes in the request. Unless stated, it is the body. */
    items: path.optional(),
    /** Where the results are in the reply. Unless stated, they are the body. False for one answer about all. */
    results: z.union([path, z.literal(false)], `${PATH_HELP}, or false`).optional(),
    /** A second list in the reply, of the items that were refused. */
    errors: path.optional(),
    /** What names an item, in what is sent for it. */
    id: path.optional(),
    /** Where a result has that name, if elsewhere. With no `id`, where it has the item's place in the request. */
    resultId: oneOrMore(path).optional(),
    /** The request's other members. `{{key}}` in them is the call's idempotency key. */
    envelope: z.record(z.string(), z.json()).optional(),
    /** One refused item undoes the whole call. */
    atomic: flag.default(false),
    /** How long an item waits for others. */
    wait: durationUpTo('30s').prefault('1s'),
  })
  .superRefine(({ items, results, errors, id, resultId, envelope }, context) => {
    const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
    if (envelope && !items) refuse('envelope', 'needs items, which says where in it the list goes');
    if (
      JSON.stringify(envelope ?? {})
        .replaceAll('{{key}}', '')
        .includes('{{')
    )
      refuse('envelope', 'is sent for many items, so it takes no placeholder but {{key}}');
    if (errors && !id && !resultId) refuse('errors', 'needs id or resultId, to tell which item an error is about');
    if (results === false && (errors || id || resultId))
      refuse('results', 'is false, so there is nothing for errors, id or resultId to match');
  });

export type BatchSettings = z.output<typeof batchSchema>;
