import { anyOf, oneOf, pattern } from '../../patterns.js';
import type { Complaint } from './complaint.js';
import { HINTING_PHRASES, NAMING_PHRASES, NOT_A_FIELD, SUBJECT_PHRASES, VALUE_PHRASES } from './subjects.js';
import { translated } from './translate.js';

/** Every pattern runs on a clause, so this bounds what any of them can cost. */
const MAX_CLAUSE_CHARS = 600;
const MAX_LINE_CHARS = 4_000;
const MAX_CLAUSES = 60;

const SUBJECT = String.raw`(?:The )?["'\x60]?[\w/$][\w./[\]-]{0,80}["'\x60]?(?: [a-z]{1,20}){0,2}`;
const PREDICATE = oneOf(`must, should, is (?:not|required|invalid|too|missing), can't, cannot, has already,
  may not, Required, Expected, Invalid`);
const NO_SUBJECT =
  oneOf(String.raw`it, this, that, which, values?, but, they, dates?, please, you, expected, input, all,
  error(?=: (?:expected|must|should)), \w+ cannot represent, \w+ expected(?! \w)`);

/** Where one complaint ends and the next begins, on one line. */
const NEXT_COMPLAINT = anyOf(
  [
    {
      text: String.raw`(?<!^For '[^']{1,100}')(?:[,;.]|\.,) (?:and )?(?=${SUBJECT}:? ${PREDICATE}\b)(?!${NO_SUBJECT}\b)`,
      example: 'name is required, age must be a number',
    },
    { text: /(?<=at "[^"]{1,100}"); /, example: 'Required at "name"; Required at "age"' },
    { text: /; (?=Value (?:'[^']{0,200}' |null )?at ')/, example: "is too long; Value null at 'age' failed" },
    { text: /[.,] (?=body\.)/, example: 'body.name should be defined, body.age should be a number' },
    {
      text: /(?:[,;] | \()(?:but |and )?(?:found )?(?=(?:unknown|missing)(?: required)? (?:field|property|key) ["'`])/,
      example: 'invalid input (unknown field "colour")',
    },
    { text: / (?=#\/\S{1,100}: )/, example: '2 errors #/age: expected integer' },
    { text: / [-*] (?=[\w.[\]]{1,100}: )/, example: 'Problems: - age: not a number' },
  ],
  { flags: 'i' },
);

const CARRYING_ON = oneOf(String.raw`hint, detail, did you mean, use, allowed, valid, expected, expecting, accepted,
  possible, supported, is not, at \[Source`);

/** A line that only carries on the one before it. */
const CONTINUATION = anyOf(
  [
    { text: /\s{2,}(?![\s*-])/, example: '    and so on' },
    { text: String.raw`\s*${CARRYING_ON}\b`, example: 'Hint: cast the value' },
  ],
  { flags: 'i', before: '^' },
);

const CHOICES = /^\s*[["'`][^"'`]{0,100}["'`]?(?: ?[|,]| or )/;

const TRACE = /^\s*(?:at (?!\[Source)\S+[ (]|File "|Traceback|For further information|LINE \d|\^)/;

export function complaintsInText(text: string): Complaint[] {
  const isAlternative = /fix one:|no subschema in|one of the following (?:errors|must)/i.test(text);
  return clausesOf(text)
    .slice(0, MAX_CLAUSES)
    .flatMap(eachListedField)
    .map((complaint) => (isAlternative ? { ...complaint, isAlternative } : complaint));
}

function clausesOf(text: string): string[] {
  const lines: string[] = [];
  for (const line of text.split(/\r?\n/, 4 * MAX_CLAUSES)) {
    if (TRACE.test(line.slice(0, 200)) || line.trim() === '') continue;
    const previous = lines.at(-1);
    // Pydantic puts the field on a line of its own, and the complaint indented under it.
    const isUnderField = previous !== undefined && /^\S+(?: -> \S+)*$/.test(previous) && /^\s/.test(line);
    if (isUnderField) lines[lines.length - 1] = `${previous.replace(/:$/, '')}: ${line.trim()}`;
    else if (previous !== undefined && (previous.endsWith(':') ? CHOICES : CONTINUATION).test(line.slice(0, 200))) {
      lines[lines.length - 1] = `${previous} ${line.trim()}`;
    } else lines.push(line.slice(0, MAX_LINE_CHARS).replace(/^\s*(?:[*•-] )?/, ''));
  }
  return lines.flatMap((line) => line.slice(0, MAX_LINE_CHARS).split(NEXT_COMPLAINT));
}

const FIELDS = String.raw`(?:fields|parameters|properties|keys|key\(s\)|field\(s\)|arguments|attributes)`;
const SAID_OF_FIELDS = oneOf(String.raw`are missing, in object, supplied, cannot be \w{1,20},
  are (?:read[- ]?only|not (?:allowed|writable))`);
const FIELD_LIST = String.raw`((?:["'\x60]?[\w.[\]-]+?["'\x60]?, ?)+["'\x60]?[\w.-]+["'\x60]?)`;

const LISTED_FIELDS = pattern(
  {
    text: String.raw`\b${FIELDS}(?: ${SAID_OF_FIELDS})?: ?\[?${FIELD_LIST}\]?(?:$|\.| \()`,
    example: 'Unknown parameters: colour, size',
  },
  { flags: 'i' },
);

/** "Unknown parameters: a, b" is a complaint about each. */
function eachListedField(clause: string): Complaint[] {
  const text = clause.slice(0, MAX_CLAUSE_CHARS);
  const match = LISTED_FIELDS.exec(text);
  const isAllowedList =
    match &&
    /(?:valid|allowed|known|supported|available|accepted) $/i.test(
      text.slice(0, match.index).replace(/(?:in|un)\w+ $/i, ''),
    );
  if (!match?.[1] || isAllowedList) return [readClause(text)];
  return match[1].split(',').map((field) => ({ text, field: field.trim().replace(/["'`]/g, '') }));
}

/** Finds the field and the value that a clause speaks of. `known` is the field that the body lists it under. */
export function readClause(clause: string, known?: string): Complaint {
  const text = translated(clause.slice(0, known === undefined ? MAX_CLAUSE_CHARS : MAX_LINE_CHARS))
    .replace(/\\(["'])/g, '$1')
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"');
  const head = text.slice(0, MAX_CLAUSE_CHARS);
  const value = VALUE_PHRASES.map((phrase) => phrase.exec(head)?.groups?.it).find((found) => found !== undefined);
  const names = (phrases: readonly RegExp[]): string[] =>
    phrases.flatMap((phrase) => {
      const { it, quote } = phrase.exec(head)?.groups ?? {};
      return it && !/^\d/.test(it) && (quote || !NOT_A_FIELD.test(it)) ? [it] : [];
    });
  // Protocol buffers give the field and its parent apart.
  const [, child, parent] = /\bUnknown name "([^"]+)"(?: at '([^']+)')?/.exec(head) ?? [];
  if (child) return { text, field: parent ? `${parent}.${child}` : child };
  if (known !== undefined) return { text, field: known, isListed: true, value };
  const [named, hinted] = [names(NAMING_PHRASES).map(plainPath), names(HINTING_PHRASES)];
  const [field, ...others] = [...named, ...hinted];
  return { text, field, isHint: named.length === 0, value, subjects: [...others, ...names(SUBJECT_PHRASES)] };
}

/** Less the names of Java classes and JSON Schema's `properties/`, which are no keys of the payload. */
function plainPath(name: string): string {
  return /^[\w.$]+\.[A-Z][\w$]*\["/.test(name)
    ? name.replace(/(?:^|->)[\w.$]+/g, '')
    : name.replace(/^properties\/|^(?:[a-z][a-z\d]*\.){3,}[A-Z]\w*\.(?=[a-z])/, '');
}
