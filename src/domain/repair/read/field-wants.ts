import { anyOf, oneOf, pattern } from '../../patterns.js';
import type { Want } from '../want.js';
import { allowedValuesIn, offeredValuesIn } from './allowed.js';
import type { Complaint } from './complaint.js';

const NAME = String.raw`([\w$](?:[\w.[\]-]{0,100}?[\w\]])??)`;

const NEW_NAME = String.raw`(?:the )?(?:field |parameter |property )?["'\x60[]?${NAME}["'\x60\]]?(?: field| parameter| property)?`;
const SUCCEEDED_BY = oneOf(`use, renamed(?: to| as), moved to, replaced (?:by|with), superseded by, in favou?r of,
  is now called`);

const REPLACED = pattern(
  {
    text: String.raw`\b${SUCCEEDED_BY} ${NEW_NAME}(?: instead|\.?$|[.;)] | \|)`,
    example: 'was replaced by "page_size"',
  },
  { flags: 'i' },
);
const MEANT_TO = String.raw`(?: to (?:write|use)| to reference the column "\w+\.)`;

const SUGGESTED = pattern(
  {
    text: String.raw`\b(?:did you mean|perhaps you meant)${MEANT_TO}?:? ?${NEW_NAME} ?(?:\?|\.?$)`,
    example: 'Did you mean "email"?',
  },
  { flags: 'i' },
);

const NOT_KNOWN = oneOf(`unknown, unrecogni[sz]ed, unexpected, unsupported, unpermitted, extra(?:neous)?,
  additional, no such, undefined`);
const FIELD_WORD = '(?:field|param|propert|key|column|attribute|argument|name|input)';
const GONE = oneOf(`does(?: not|n't) exist, should not exist, is not defined, not recogni[sz]ed, deprecated,
  no longer, renamed`);
const NOT_VALID = '(?:invalid|not an? (?:valid|known|recogni[sz]ed))';

const UNKNOWN = anyOf(
  [
    { text: String.raw`\b${NOT_KNOWN}[ _](?:request |keyword )?${FIELD_WORD}`, example: 'Unknown field colour' },
    {
      text: String.raw`\b(?:field|parameter|property|column|attribute)\b.{0,100}\b${GONE}`,
      example: 'column colour does not exist',
    },
    { text: /" is not (?:allowed(?! to)|a permitted key)/, example: '"colour" is not allowed' },
    { text: /was unexpected/, example: "'colour' was unexpected" },
    { text: /cannot find field/, example: 'Cannot find field colour' },
    { text: /is an invalid (?:option|key|keyword)/, example: 'colour is an invalid option' },
    {
      text: /\binvalid (?:key|field|parameter)\b.{0,60}\b(?:allowed|valid|known|supported) (?:keys|fields|parameters)/,
      example: 'Invalid key colour, allowed keys are name, size',
    },
    { text: /is deprecated/, example: 'colour is deprecated' },
    { text: /(?:been|was) (?:renamed|replaced|deprecated)/, example: 'colour has been renamed' },
    {
      text: String.raw`\b${NOT_VALID} (?:field|parameter|property|attribute|key|argument)\b.{0,120}did you mean`,
      example: 'Invalid field colour, did you mean color?',
    },
    { text: /\bhas no (?:field|attribute|property|column) named/, example: 'Order has no attribute named colour' },
  ],
  { flags: 'i' },
);

/** Said of a quoted name, which the words have lost. */
const UNSUPPORTED = /(?:^|[ :])(?:""|''|``)(?: field| parameter| property)? is (?:not|no longer) supported/i;

/** Said of values as well as of fields, so what follows "use" may be no field's name. */
const UNWANTED = anyOf(
  [
    {
      text: /(?:^|is )(?:not|no longer) (?:allowed|permitted|supported|recogni[sz]ed|accepted)\.?(?:$| \||[,;.] )/,
      example: 'is no longer accepted.',
    },
    { text: /been (?:retired|removed)/, example: 'has been retired' },
  ],
  { flags: 'i' },
);

const FILLED = '(?:managed|set|assigned|generated|calculated|computed)';
const BY_SERVER = '(?:automatically|by the (?:server|system|service|api|database))';

const READ_ONLY = anyOf(
  [
    { text: /read[ _-]?only(?!: false)/, example: 'is read-only' },
    { text: /output[ _-]only/, example: 'is output only' },
    { text: /not (?:write?able|update?able|createable)/, example: 'is not writable' },
    { text: /cannot write this/, example: 'You cannot write this field' },
    {
      text: /\b(?:is|are) (?:an? )?(?:computed|calculated|formula|auto-?generated|system[- ](?:managed|generated))/,
      example: 'is a calculated value',
    },
    { text: /(?:generated|computed) column/, example: 'is a generated column' },
    { text: /non-DEFAULT value into/, example: 'cannot insert a non-DEFAULT value into column' },
    { text: /only be updated to DEFAULT/, example: 'can only be updated to DEFAULT' },
    { text: /identity column/, example: 'explicit value for identity column' },
    { text: /modify the immutable field/, example: 'would modify the immutable field' },
    { text: /\bnot (?:editable|settable|user[- ]settable|modifiable)/, example: 'is not editable' },
    { text: /non-?(?:writable|editable)/, example: 'is non-writable' },
    { text: /unconfigurable/, example: 'is unconfigurable' },
    { text: /value will be decided automatically/, example: 'its value will be decided automatically' },
    { text: /\b(?:system|server)[- ](?:field|managed|generated|controlled|assigned)/, example: 'is server-managed' },
    { text: /(?:computed|calculated|formula) (?:field|property|attribute)/, example: 'cannot update a formula field' },
    { text: String.raw`\b(?:is|are) (?:automatically )?${FILLED} ${BY_SERVER}`, example: 'is assigned by the server' },
    { text: /cannot be (?:set|specified|provided) by (?:the )?clients?/, example: 'cannot be set by the client' },
    { text: /INVALID_FIELD_FOR_INSERT_UPDATE/, example: 'INVALID_FIELD_FOR_INSERT_UPDATE' },
    { text: /unable to create\/update fields/, example: 'Unable to create/update fields' },
    { text: /\bid field should not be specified/, example: 'The Id field should not be specified' },
  ],
  { flags: 'i' },
);

const CONTAINER = oneOf(`table, view, database, schema, index, bucket, collection, folder, file, project,
  resource, record`);
const CONDITION = '(?:once|after|while|when|until|unless|for)';

/** The field can be written, only not by this caller or not any more. Dropping it would lose a change that was meant. */
const LOCKED = anyOf(
  [
    { text: String.raw`\b${CONTAINER} (?:""|''|\x60\x60) is\b`, example: 'table "" is read-only' },
    { text: /permission(?! set)/, example: 'read-only without the edit permission' },
    { text: /\buse .{1,60}(?:endpoint|to (?:change|update|set|modify))/, example: 'use the transfer endpoint' },
    { text: /not authori[sz]ed/, example: 'not authorized to write it' },
    {
      text: String.raw`\b${CONDITION} (?:the |an? |it )?(?:\w+ )?(?:is |has |creat|clos|final|archiv|role|user)`,
      example: 'read-only once the invoice is final',
    },
    { text: /read[ -]?only (?:for|on|in|once|after|when|while) (?!this field)/, example: 'read-only for guests' },
    { text: /read[ -]only (?:mode|transaction|access|user|replica|database)/, example: 'in a read-only transaction' },
  ],
  { flags: 'i' },
);

/** Whether a text could pass for a call to drop or rename a field. */
export function soundsStructural(text: string): boolean {
  return READ_ONLY.test(text) || UNKNOWN.test(text);
}

/** What a complaint asks of the field itself rather than of its value. `words` is the text less the field and value. */
export function fieldWantIn(words: string, { text, field, isHint, value }: Complaint): Want | undefined {
  if (/not repeating|cannot start list|non-repeated field/i.test(words)) return { kind: 'single' };
  const isReadOnly = READ_ONLY.test(words);
  // That a read-only field "is not allowed" says nothing new.
  const said = isReadOnly ? words.replace(/is not allowed/i, '') : words;
  const isUnknown = UNKNOWN.test(said) || (value === undefined && UNSUPPORTED.test(said));
  if (isUnknown && !/\b(?:unsupported|invalid) value\b/i.test(words)) {
    const replaced = REPLACED.exec(text)?.[1];
    const to = replaced ?? SUGGESTED.exec(text)?.[1];
    // "The model is deprecated, use v2" is about a value.
    const isGuess = !replaced || (isHint === true && !/_/.test(field ?? '') && !/renamed/i.test(words));
    const isSuccessor = !/renamed|moved to|now called/i.test(words);
    return to
      ? { kind: 'renamed', to, isGuess, isSuccessor }
      : { kind: 'unknown_field', known: allowedValuesIn(text) ?? offeredValuesIn(text) };
  }
  if (isReadOnly) return { kind: LOCKED.test(words) ? 'other_value' : 'read_only' };
  const isOnlyUnwanted = field !== undefined && UNWANTED.test(words) && !/valu|valid|one of|char|space/i.test(words);
  return isOnlyUnwanted ? { kind: 'unknown_field' } : undefined;
}
