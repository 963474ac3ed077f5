import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';
import { inOrder } from '../wording.js';

const MAY_FAULT_DATA = [NO_STATUS, 400, 409, 413, 422, 500];

/** The error faults a value. These outrank the words for timeouts and missing things, which a field's name may hold. */
export const FIELD_RULES: readonly Rule[] = [
  {
    // A code that names the kind outranks the sentence beside it, which an administrator may have written.
    id: 'validation.named',
    category: 'validation',
    status: MAY_FAULT_DATA,
    text: [
      { pattern: /field (?:\w+ )?(?:validation|integrity) exception/, example: 'FIELD_CUSTOM_VALIDATION_EXCEPTION' },
      { pattern: /provide at least one/, example: 'Provide at least one address' },
      { pattern: /at least one (?:\w+ ){1,3}(?:must|is required)/, example: 'At least one line item is required' },
    ],
  },
  {
    id: 'validation.exception',
    category: 'validation',
    general: true,
    status: MAY_FAULT_DATA,
    text: [{ pattern: /validation exception occurred/, example: 'A validation exception occurred' }],
  },
  {
    // "Not supported", "does not exist" and "read-only" are said of access and records too, but then of no field.
    id: 'validation.advised',
    category: 'validation',
    status: MAY_FAULT_DATA,
    text: [
      { pattern: /\bdid you mean\b/, example: 'Unknown field "emial". Did you mean "email"?' },
      { pattern: /\buse .{1,80} instead/, example: "Parameter 'size' is not supported. Use 'limit' instead." },
      { pattern: /\brenamed to\b/, example: "Field 'zip' was renamed to 'postcode'" },
      {
        pattern: /does not exist in .{1,80} enum/,
        example: 'Value "huge" does not exist in "Size" enum. Did you mean the enum value "HUGE"?',
      },
      { pattern: /\bread ?only\b/, example: 'id is read-only' },
    ],
    unless: [
      {
        pattern: /\bmodel (?:\S{1,80} )?(?:is|was|has|does|not)\b/,
        example: "Parameter 'model' is not supported. Use 'engine' instead, as this model is old.",
      },
    ],
    faultsField: true,
  },
  {
    id: 'validation.size',
    category: 'validation',
    status: MAY_FAULT_DATA,
    codes: ['22001', '22003', 'p2000'],
    text: [
      {
        pattern: /(?<!took |running for |taking |takes |waited |waiting )too (?:long|large|big|short|small)\b/,
        example: 'The title is too long',
      },
      { pattern: /context (?:length|window|size)/, example: 'context_length_exceeded' },
      { pattern: /(?:max|maximum) (?:\w+ )?(?:length|size)\b/, example: 'Over the maximum length' },
      { pattern: /would be truncated/, example: 'The data would be truncated' },
      { pattern: /larger than max/, example: 'The message is larger than max' },
      { pattern: /out of range/, example: 'Integer out of range' },
      {
        pattern: inOrder(
          /(?:at most|at least|more than|longer than|fewer than|less than|maximum(?: of)?|limit of|exceeds?) \d+ /,
          /(?:char|byte|item|element|record|token)/,
        ),
        example: 'Use at most 80 characters',
      },
      { pattern: /numeric (?:field )?overflow/, example: 'numeric field overflow' },
      { pattern: /exceeds the maximum/, example: 'The amount exceeds the maximum' },
      { pattern: /or fewer in length/, example: 'Keep it 50 or fewer in length' },
      {
        pattern: /\btoo many (?:\w+ )?(?:items|elements|records|recipients|attachments|blocks)/,
        example: 'Too many attachments',
      },
      {
        pattern: /\btoo many (?:\w+ )?(?:tokens|characters|values|fields|entries|rows|tags|labels)/,
        example: 'Too many tags',
      },
      { pattern: /size (?:has )?exceed/, example: 'File size exceeded' },
      { pattern: /exceeds? (?:the )?(?:\w+ ){0,2}size/, example: 'The upload exceeds the allowed size' },
      { pattern: /exceeds grid limits/, example: 'The range exceeds grid limits' },
    ],
    unless: [
      { pattern: /max pool size/, example: 'Max pool size was reached' },
      { pattern: /bytes\/sec/, example: 'The speed is too small: under 10 bytes/sec' },
    ],
  },
  {
    id: 'validation.missing',
    category: 'validation',
    status: MAY_FAULT_DATA,
    codes: ['23502', 'p2011', 'p2012'],
    text: [
      {
        pattern:
          /(?:missing|required) (?:a |the |required |mandatory )?(?:field|param|propert|argument|attribute|value|key)/,
        example: 'Missing required field: email',
      },
      { pattern: /(?:field|parameter|property|value) (?:is )?(?:required|missing)/, example: 'Field required' },
      { pattern: /mandatory (?:field )?not found/, example: 'MANDATORY_NOT_FOUND' },
      { pattern: /\b(?:mandatory|required): /, example: 'Required: email' },
      { pattern: /\b(?:is|are) (?:a )?(?:required|mandatory)\b/, example: 'Email is required' },
      { pattern: /(?:cannot|may not|must not|should not) be (?:blank|empty|null|nil)/, example: "Name can't be blank" },
      { pattern: /not null (?:constraint|violation)/, example: 'Violates not-null constraint' },
      { pattern: /(?:text|message|body|name) is empty/, example: 'The message is empty' },
      { pattern: /have a default value/, example: "email doesn't have a default value" },
      { pattern: /insert the value null/, example: 'Cannot insert the value NULL' },
      { pattern: /(?:could not find|no such|no) (?:property|field)\b/, example: 'No such property: colour' },
      {
        pattern: /(?:^|: )no (?:text|content|body|data|recipients?)(?: defined| provided)?$/m,
        example: 'No recipients defined',
      },
      { pattern: /\b(?:code|error):? no text\b/, example: 'An API error: no_text' },
      { pattern: /is not nullable/, example: 'email is not nullable' },
      { pattern: /(?:field|property|attribute)(?: name)? not found/, example: 'Property not found' },
      { pattern: /(?:send|post|save|create) an empty/, example: 'Cannot send an empty message' },
      { pattern: /please (?:enter|provide|supply) a value/, example: 'Please enter a value for Name' },
    ],
    unless: [
      {
        pattern: /\b(?:authori[sz]ation|authentication|login|permission|approval|consent) is required/,
        example: 'Approval is required',
      },
      { pattern: /required (?:when|for) contacting/, example: 'This id is required when contacting support' },
    ],
  },
  {
    id: 'validation.value',
    category: 'validation',
    general: true,
    status: MAY_FAULT_DATA,
    codes: ['22p02', '22p05', '22007', '22008', '22018', '22021', '23514', '428c9'],
    text: [
      {
        pattern: inOrder(
          /(?:invalid|incorrect|illegal|bad|wrong|malformed|unsupported) (?:\w+ )?/,
          /(?:value|format|e ?mail|phone|date|datetime|number|integer|currency|amount|character|byte sequence)/,
        ),
        example: 'Invalid email',
      },
      {
        pattern: inOrder(
          /(?:invalid|incorrect|illegal|bad|wrong|malformed|unsupported) (?:\w+ )?/,
          /(?:type|enum|option|field|propert|param|argument|input|reference)/,
        ),
        example: 'Unsupported parameter',
      },
      { pattern: /\b(?:is|was|are|were) not (?:an? )?valid/, example: 'The postcode is not valid' },
      { pattern: /\bnot an? valid\b/, example: 'Not a valid postcode' },
      { pattern: /not one of/, example: 'huge is not one of the sizes' },
      {
        pattern:
          /must be (?:an?|one|of|in|valid|less|greater|between|at|positive|numeric|number|integer|boolean|array|object|\d)\b/,
        example: 'seats must be an integer',
      },
      { pattern: /must (?:match|contain|have|not)\b/, example: 'sku must contain a digit' },
      { pattern: /should (?:be (?:an?|one|defined|less|≤)|match|have|not)/, example: 'seats should be a number' },
      {
        pattern: /expected:? (?:\w+:? ){0,3}(?:string|number|integer|boolean|array|list|object)\b/,
        example: 'Expected string, received null',
      },
      { pattern: /expected to be/, example: 'seats is expected to be whole' },
      { pattern: /expects an? /, example: 'seats expects a count' },
      { pattern: /not of type/, example: '5 is not of type string' },
      { pattern: /type mismatch/, example: 'Type mismatch' },
      { pattern: /failed to satisfy/, example: 'The name failed to satisfy a constraint' },
      { pattern: /check constraint/, example: 'The row violates a check constraint' },
      { pattern: /does not match (?:the )?(?:format|pattern|schema)/, example: 'sku does not match the pattern' },
      {
        pattern: /(?:cannot|could not|unable to|failed to) (?:deserialize|unmarshal|convert|coerce|cast|accept)/,
        example: 'Cannot deserialize the date',
      },
      {
        pattern: /(?:cannot|could not|unable to|failed to) parse (?!(?:the )?(?:\w+ )?(?:response|stream|reply))/,
        example: 'Could not parse the date',
      },
      { pattern: /cast to (?:\S{1,20} ){1,3}failed/, example: 'Cast to ObjectId failed' },
      { pattern: /conversion failed/, example: 'Conversion failed for the date' },
      { pattern: /mapper parsing/, example: 'mapper_parsing_exception' },
      {
        pattern: inOrder(
          /(?:unknown|unrecognized|additional|extra|unpermitted|non ?exist(?:ing|ent)) (?:request )?/,
          /(?:field|propert|param|argument|key|attribute|input)/,
        ),
        example: 'Unknown field colour',
      },
      {
        pattern: /(?:property|field)\b.{0,60}(?:does not exist|read ?only|cannot be set|is computed)/,
        example: 'The field total is computed',
      },
      { pattern: /is not a property/, example: 'colour is not a property' },
      { pattern: /no such column/, example: 'No such column colour' },
      { pattern: /\bongeldig/, example: 'Ongeldige postcode' },
      { pattern: /\bungültig/, example: 'Ungültige Postleitzahl' },
      { pattern: /\binvalide\b/, example: 'Adresse invalide' },
      { pattern: /\binválid[oa]/, example: 'Correo inválido' },
      { pattern: /\bnon valid[oae]/, example: 'Indirizzo non valido' },
      { pattern: /\bogiltig/, example: 'Ogiltig adress' },
      { pattern: /\bugyldig/, example: 'Ugyldig adresse' },
      { pattern: /\bnieprawidłow/, example: 'Nieprawidłowy adres' },
      { pattern: /\bverplicht/, example: 'Naam is verplicht' },
      { pattern: /\bobligatoi?r/, example: 'Le nom est obligatoire' },
      { pattern: /\bobrigatóri/, example: 'O nome é obrigatório' },
      { pattern: /\bpflichtfeld/, example: 'Name ist ein Pflichtfeld' },
      {
        pattern: inOrder(
          /(?:must|should|can only|may only|needs to) (?:not )?/,
          /(?:be|only|start|end|include|equal|specify|provide)\b.{0,3}/,
          /(?:unique|exactly|with|formatted|either|true|false|string|no (?:more|longer)|[<>])/,
        ),
        example: 'sku must start with a letter',
      },
      {
        pattern: inOrder(
          /(?:must|should|can only|may only|needs to) (?:not )?/,
          /(?:be|only|start|end|include|equal|specify|provide)\b.{0,3}/,
          /(?:set|specified|provided|empty|null|present)/,
        ),
        example: 'The currency must be specified',
      },
      {
        pattern:
          /(?:cannot|may not) (?:contain|exceed|be (?:negative|greater|less|before|after|in the (?:past|future)))/,
        example: 'The amount cannot be negative',
      },
      { pattern: /extra inputs/, example: 'Extra inputs are not permitted' },
      { pattern: /not allowed to be empty/, example: 'name is not allowed to be empty' },
      { pattern: /is not included in the list/, example: 'Size is not included in the list' },
      { pattern: /is not a number/, example: 'Price is not a number' },
      { pattern: /unable to create\/update fields/, example: 'Unable to create/update fields: Name' },
      { pattern: /invalid literal for/, example: 'invalid literal for int()' },
      { pattern: /not recognized as a valid/, example: 'The string was not recognized as a valid DateTime' },
      { pattern: /not in a correct format/, example: 'The input was not in a correct format' },
      { pattern: /does not match format/, example: 'The time does not match format %Y' },
      { pattern: /number format exception/, example: 'NumberFormatException' },
      { pattern: /select option/, example: 'Cannot create the select option Huge' },
      {
        pattern: /\bis not an? (?:array|list|string|object|integer|boolean|date|uuid)\b/,
        example: 'tags is not an array',
      },
      { pattern: /unexpected (?:value|field|propert|param|character|type)/, example: 'Unexpected property colour' },
      { pattern: /\be\.?164\b/, example: 'Use E.164 for phones' },
      { pattern: /could not be (?:parsed|converted|validated|interpreted)/, example: 'The date could not be parsed' },
      { pattern: /(?:does|did) not (?:comply|conform)/, example: 'The name does not conform' },
      { pattern: /not match any (?:of the )?schema/, example: 'The data does not match any schema' },
      { pattern: /data truncated/, example: 'Data truncated for size' },
      { pattern: /\b(?:enter|provide|specify|contain) a valid\b/, example: 'Enter a valid postcode' },
      { pattern: /was expecting an?\b/, example: 'Was expecting a list' },
      { pattern: /\bwrong type\b/, example: 'seats has the wrong type' },
      { pattern: /illegal address/, example: 'Illegal address' },
      {
        pattern: /(?:domain|address|local part) contains (?:illegal|control|invalid|whitespace)/,
        example: 'Local part contains whitespace',
      },
      { pattern: /\bimmutable (?:field|propert|attribute)/, example: 'Cannot change an immutable field' },
      { pattern: /non repeated field/, example: 'Array given for a non-repeated field' },
      { pattern: /repeated (?:value|field)/, example: 'Repeated value outside an array' },
      {
        pattern: /\b(?:date|timestamp|time|time zone|value) \S{1,60} (?:is )?not recognized/,
        example: 'Timestamp 31/31/2030 is not recognized',
      },
      { pattern: /\bis no valid\b/, example: 'ab is no valid postcode' },
      { pattern: /(?:date|format)\b.{0,30}could not be recognized/, example: 'The date could not be recognized' },
      { pattern: /unrecognized date/, example: 'Unrecognized date' },
    ],
    unless: [
      { pattern: /invalid (?:value for )?(?:record|object) id/, example: 'Invalid value for record id' },
      { pattern: /invalid (?:input|reference).{0,60}not found/, example: 'Invalid reference: the order was not found' },
    ],
  },
];

/** Whatever its wording, an error that the repair rules can read must reach them. */
export const REPAIRABLE_RULE: Rule = {
  id: 'validation.field',
  category: 'validation',
  status: MAY_FAULT_DATA,
  faultsField: true,
};

/** The error faults the request as a whole. */
export const INVALID_REQUEST_RULES: readonly Rule[] = [
  {
    id: 'validation.request',
    category: 'validation',
    general: true,
    status: [NO_STATUS, 400, 422],
    text: [
      { pattern: /validation/, example: 'Validation failed' },
      { pattern: /unprocessable/, example: 'Unprocessable' },
      {
        pattern: /(?:invalid|malformed) (?:request|payload|body|json|data|form|blocks|record)/,
        example: 'Malformed payload',
      },
      { pattern: /\b(?:is|are|was) invalid/, example: 'The order is invalid' },
      { pattern: /parser? error/, example: 'Parse error' },
      { pattern: /problems parsing/, example: 'Problems parsing JSON' },
      { pattern: /foreign key/, example: 'The row violates a foreign key' },
    ],
  },
];
