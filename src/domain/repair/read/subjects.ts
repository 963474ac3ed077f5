import { anyOf, eachOf, oneOf } from '../../patterns.js';

// How errors point at a field or repeat a value. Each table is in order of trust.

const QUOTED = String.raw`(?<quote>["'\x60])(?<it>(?:(?!\k<quote>).){0,200})\k<quote>`;
const BARE = String.raw`(?<it>[\w$/#](?:[\w$./[\]-]{0,150}[\w\]])?)(?![\w@])`;
/** A name that cannot be an ordinary word, since it has a separator inside. */
const CODED = String.raw`(?<it>[a-z$/#][\w-]{0,60}[_./[][\w./[\]-]{0,100}[\w\]])(?![\w@])`;
const WORDS = String.raw`(?<it>[a-z][\w-]{0,60}(?: [a-z]{1,20}){0,2}?)`;
const ONE_NOUN = oneOf(`field, param(?:eter)?, propert(?:y|ies), column, attribute, argument, key, variable,
  path, element, setting`);

const NOUN = String.raw`${ONE_NOUN}(?:s|\(s\))?`;
const FLAW = 'unknown|unrecogni[sz]ed|unexpected|unsupported|unpermitted|missing|required|read-?only';
const START = String.raw`(?:^|[:\]] |\. |- | \()(?:The |An? )?`;
const DEMAND = oneOf(`must, should, needs? to, has to, can(?:not|'t| only), may (?:not|only), expects,
  is (?:an? )?(?:required|missing|read[- ]?only|immutable|deprecated|no longer|too|not allowed|not (?:writ|updat|edit))`);
const VERDICT = '(?:is|are|was|has|have|does|contains|looks|appears|includes)';

const UNEXPECTED = "was(?:n't supplied| unexpected| renamed)";
const SUPERSEDED = 'has been (?:renamed|replaced|deprecated)';
const REFUSED = 'is (?:not (?:a )?permitted|not supported|no longer|an invalid (?:option|key))';
const NAMED = '(?: name| named| supplied| in object| in input| value for)';
const LISTED = '(?: supplied| name| are missing| are not allowed)';

/** The error says in so many words that this is a field. */
export const NAMING_PHRASES: readonly RegExp[] = eachOf(
  [
    { text: /^(?:[^:]{0,80}: )?(?<it>body\.[^:]{1,200}?) should /, example: 'body.qty should be a number' },
    {
      text: /(?:^|\bpath:? |\bat |: )(?<it>\$(?:\.[\w$-]{1,80}|\[[^\]]{1,80}\]){1,12}|(?<=path:? )\$(?![\w.[]))/,
      example: 'wrong type at $.lines[0].qty',
    },
    {
      text: /(?:@ data|\bparam )(?<it>\w{0,60}(?:\[[^\]]{1,80}\]){1,10})/,
      example: 'expected a list for param lines[0]',
    },
    { text: /(?:^|[ (])(?:at |(?=#))(?<it>#?\/[\w/-]{1,150})(?=[:;])/, example: '#/lines/0/qty: expected integer' },
    {
      text: `(?:^|[:>] )${QUOTED} is .{1,30}(?:read-?only|calculated|computed|formula) (?:${NOUN})`,
      example: '"total" is a calculated field',
    },
    { text: /\bvariable \$(?<it>\w{1,60}) (?:of|got)\b/, example: 'Variable $qty got an invalid value' },
    {
      text: String.raw`\bread-?only ${NOUN} [a-z ]{1,40}: \[?${BARE}(?=\]?\.?$)`,
      example: 'read-only fields cannot be set: total',
    },
    { text: String.raw`\bvalidation for ${QUOTED} failed`, example: "Validation for 'qty' failed" },
    { text: String.raw`(?<!malformed )\bat (?:path )?${QUOTED}`, example: 'Expected number at "qty"' },
    { text: String.raw`(?:\bPath: \.?|→ at |pointer:)${BARE}`, example: 'Path: lines[0].qty' },
    { text: /\bOn instance(?<it>(?:\[[^\]]{1,80}\]){1,10})/, example: "On instance['qty']" },
    { text: /\breference chain: (?<it>[^)]{1,300})\)/, example: '(through reference chain: Order["qty"])' },
    { text: /\bFor '(?<it>properties\/[^']{1,100})'/, example: 'For \'properties/qty\', "2" is not an integer' },
    { text: String.raw`\binvalid value for ${BARE} \(`, example: 'Invalid value for qty (not a number)' },
    { text: /\bExpected params\.(?<it>\S{1,150}) to be/, example: 'Expected params.Qty to be a number' },
    { text: String.raw`\bfor column (?:\x60\w+\x60\.){1,2}${QUOTED}`, example: 'for column `shop`.`orders`.`qty`' },
    { text: /\bGo struct field [\w[\]]*\.(?<it>[\w.]{1,150})/, example: 'into Go struct field Order.qty of type int' },
    { text: String.raw`\b(?:${NOUN}|unknown name)${NAMED}?:? [[(]?${QUOTED}`, example: 'Unknown field "colour"' },
    { text: String.raw`${QUOTED} ${NOUN}\b`, example: 'the "qty" parameter' },
    {
      text: String.raw`(?<!\bval(?:ue)?:?)(?:^|[ :(])${QUOTED}:? (?:${DEMAND}|${UNEXPECTED}|${SUPERSEDED}|${REFUSED})`,
      example: '"qty" must be a number',
    },
    {
      text: String.raw`\b(?:value|type|format|input|date|provided|specified) (?:for|of|in) ${QUOTED}`,
      example: 'wrong type for "qty"',
    },
    { text: `(?:["']|read-only) - ${QUOTED}$`, example: "is read-only - 'total'" },
    {
      text: String.raw`\b(?:${FLAW}) ${NOUN}: (?<it>.{1,150}?)\. Did you mean`,
      example: 'Unknown field: first nam. Did you mean first name?',
    },
    {
      text: String.raw`\b(?:${FLAW}|invalid|extra|additional|update|write|to) (?:request )?${NOUN}${LISTED}?: \[?:?${BARE}`,
      example: 'Unknown parameter: colour',
    },
    {
      text: String.raw`\b(?:${FLAW}|system|computed|calculated|generated|protected) ${NOUN}:? :?${BARE}(?:$|[.,;] ?)`,
      example: 'missing field email',
    },
    { text: String.raw`\b${NOUN} \[(?<it>[^\]]{1,100})\]`, example: 'failed to parse field [qty]' },
    { text: /\b(?:non-repeated field|^Field|, field): (?<it>[\w.]{0,100}\w)[.,]/, example: 'Field: qty, wrong type' },
    { text: /\bfor field (?<it>[a-z][\w ]{0,60})$/, example: 'wrong value for field Due date' },
    { text: String.raw`\b(?:for|in|on|of|at|invalid) (?:the )?${NOUN}:? ${BARE}`, example: 'wrong type in column qty' },
    { text: String.raw`\b${NOUN}:? ${BARE} (?:${DEMAND}|${VERDICT})\b`, example: 'field qty must be a number' },
    { text: String.raw`\b(?:${FLAW}) ${NOUN} ${BARE}(?:$|[.,:;])`, example: 'missing key email, so nothing was saved' },
    {
      text: String.raw`${START}${WORDS} (?:field|parameter|property|attribute) (?:${DEMAND}|${VERDICT})\b`,
      example: 'The due date field must be a date',
    },
    {
      text: String.raw`${START}(?:data|instance|request|body)(?<it>[/.][\w./[\]-]{1,150}):? (?:${DEMAND}|${VERDICT})\b`,
      example: 'data/qty must be integer',
    },
  ],
  { flags: 'i' },
);

const OPENING = oneOf(`${DEMAND}, required, expected, invalid, input should, field required, value (?:is|must),
  extra, this , enter a, a valid, not a, is , un(?:known|supported), no such, schema`);

/** The grammar suggests a field: it is what a demand is made of. */
export const HINTING_PHRASES: readonly RegExp[] = eachOf(
  [
    { text: /^(?<it>\w{1,60}(?: -> \w{1,60}){1,8}): /, example: 'body -> qty: not a number' },
    {
      text: `${START}${CODED}:? (?:${DEMAND}|is (?:invalid|not (?:a number|an integer|of type)))`,
      example: 'unit_price must be a number',
    },
    { text: `(?:^|: )${BARE} ?(?::| -) ${OPENING}`, example: 'qty: expected a number' },
    {
      text: String.raw`${START}${WORDS} (?:${DEMAND}|is (?:invalid|not (?:a number|an integer|included))|has already)\b`,
      example: 'First name is too long',
    },
    { text: String.raw`\b(?:value|type|format) (?:for|of|in) ${BARE}(?:$|[.,:;]| \()`, example: 'wrong type for qty' },
    { text: String.raw`\binvalid ${BARE}: (?:must|should|expected)`, example: 'invalid qty: must be a number' },
  ],
  { flags: 'i' },
);

/** What the sentence is about, which may be the field or its value. */
export const SUBJECT_PHRASES: readonly RegExp[] = eachOf(
  [
    { text: String.raw`(?:^|[ :(])${QUOTED} ${VERDICT}\b`, example: '"soon" is no date' },
    {
      text: String.raw`${START}(?<it>[^\s:]{1,100}(?: [a-z]{1,20}){0,2}?) ${VERDICT}\b`,
      example: 'The due date looks wrong',
    },
    { text: /^(?<it>[\w.[\] ]{1,60}): /, example: 'due date: unreadable' },
    { text: /\b(?:invalid|malformed|incorrect|bad|valid) (?<it>[\w.[\]]{0,60}[\w\]])/, example: 'malformed email' },
    { text: /\binvalid \w{1,30} (?<it>\w{1,60})$/, example: 'invalid contact email' },
  ],
  { flags: 'i' },
);

const COMMON_WORD = oneOf(`the, an?, it, this, that, they, you, there, which, and, but, of, is, values?, input,
  string, (?:string|number)_value, int, array, object, member, fields?, parameters?, property, request, body,
  data, payload, json`);
const LEADING_WORD = oneOf(`this, the, each, all, one, at, you, it, and, but, input, value, string, array, request,
  field, property, parameter, operation, invalid, unknown, required, json`);

/** Unquoted words that stand where a field's name could. */
export const NOT_A_FIELD = anyOf(
  [
    { text: COMMON_WORD, example: 'payload' },
    { text: String.raw`${LEADING_WORD}\b .*`, example: 'this value' },
    { text: /.*(?:error|exception|failed)/, example: 'ValidationError' },
    { text: /invalid[a-z]+/, example: 'InvalidArgument' },
    { text: /\d+/, example: '400' },
  ],
  { flags: 'i', before: '^', after: '$' },
);

const BEFORE_VALUE = '(?:value|from String|received|got|type: string|variant|parsing time|literal)';
const INVALID_SCALAR = 'invalid (?:boolean|(?:positive )?integer|decimal|number)';

export const VALUE_PHRASES: readonly RegExp[] = eachOf(
  [
    { text: /\binstead was `"?(?<it>[^`]{0,200}?)"?`/, example: 'should be a number, instead was `"2"`' },
    { text: /\bVALUE_\w+ value (?<it>.{1,200}?) (?:or request|at \[)/, example: 'VALUE_STRING value two at [line 1]' },
    { text: String.raw`(?:\binput_value=|\b${BEFORE_VALUE}:? |rejected value \[)${QUOTED}`, example: 'received "two"' },
    { text: `^${QUOTED} value `, example: '"two" value must be a number' },
    {
      text: String.raw`(?:\bvalue \(|!!\w{1,6} |\bargument \$\d{1,3}: )${QUOTED}`,
      example: 'cannot unmarshal !!str `two`',
    },
    {
      text: String.raw`\b(?:argument \$\d{1,3}:|${INVALID_SCALAR}:) (?<it>true|false|-?[\d.]{0,40}\d)(?![\w,])`,
      example: 'Invalid boolean: true',
    },
    { text: /\b(?:parse|invalid|illegal) value \[(?<it>[^\]]{1,200})\]/, example: 'cannot parse value [two]' },
    { text: /\(TYPE_\w+\), "?(?<it>[^"]{1,200})"?$/, example: '(TYPE_INT32), "two"' },
    { text: /\bselect option "{1,2}(?<it>[^"]{1,200})"/, example: 'cannot create new select option "Red"' },
    { text: /\(bad value\): ?(?<it>.{1,200})$/, example: '(bad value): two' },
    { text: /\bvalue: (?<it>.{1,200}?), type:/, example: 'value: two, type: string' },
    {
      text: String.raw`(?:^|[ :(])\x60?${QUOTED}\x60? (?:is|was) not (?:valid|of type|one of|an? |in )`,
      example: "'two' is not of type 'integer'",
    },
    {
      text: String.raw`(?:syntax for (?:type )?[\w ]{1,40}|out of range|enum \w{1,60}): ${QUOTED}`,
      example: 'invalid input syntax for type integer: "two"',
    },
  ],
  { flags: 'i' },
);
