import type { FailureError } from '../failure.js';
import { complaintsIn } from '../repair/faults.js';
import { isShapeWant } from '../repair/kinds.js';
import type { Complaint } from '../repair/read/complaint.js';
import { wantOf } from '../repair/read/wants.js';
import type { Want } from '../repair/want.js';
import { inOrder, oneOf } from './wording.js';

const MAX_READ = 20;

/** What is asked in so many words. The other wants are inferred from a single word, such as "email". */
const PLAIN_WANTS: readonly Want['kind'][] = [
  'read_only',
  'renamed',
  'unknown_field',
  'type',
  'list',
  'object',
  'single',
  'enum',
  'case',
  'trimmed',
  'shorter',
  'date',
];

/** Subjects of "is read-only" or "is deprecated" that are no fields. */
const SYSTEM = inOrder(
  /\b/,
  oneOf(`database, db, server, replica, system, filesystem, volume, disk, repo, repository, account, project, file,
    folder, table, index, token, session, transaction, connection, mode, feature, operation, action, function`),
  /$/i,
);

/** Whether the error asks something of a field that a repair could give. It is read just as the repair will read it. */
export function faultsField(error: FailureError): boolean {
  return complaintsIn(error)
    .slice(0, MAX_READ)
    .some((complaint) => {
      const want = wantOf(complaint);
      return (
        want !== undefined && PLAIN_WANTS.includes(want.kind) && (isAboutField(complaint) || speaksForItself(want))
      );
    });
}

/** Only data is faulted by its type or by a list of choices, whether or not the error says where. */
function speaksForItself(want: Want): boolean {
  return (
    want.kind === 'type' ||
    want.kind === 'trimmed' ||
    want.kind === 'list' ||
    (isShapeWant(want) && want.got !== undefined) ||
    (want.kind === 'enum' && want.values.length > 1)
  );
}

/** A sentence starts with a capital, and a field's name seldom does. */
function isAboutField({ field, isHint, value }: Complaint): boolean {
  if (field === undefined) return value !== undefined;
  return !isHint || (/^[a-z_$]|[_.[]/.test(field) && !SYSTEM.test(field));
}
