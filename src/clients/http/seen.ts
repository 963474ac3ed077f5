import { z } from 'zod';

/** The members of a body that bind a decision to what the person saw. */

const VERSION_HELP = "must be a whole number: the version in the item's view";
const SELECTION_HELP = 'must be the selectionId that a dry run gave';

export const version = z
  .int(VERSION_HELP)
  .min(0, VERSION_HELP)
  .optional()
  .describe('For one item: its version as you saw it. If it has changed since, the reply is 409');

export const selectionId = z
  .string(SELECTION_HELP)
  .regex(/^sel_\w{1,40}$/, SELECTION_HELP)
  .optional()
  .describe('For many items: from the dry run. Only the items that it counted are covered, and only once');
