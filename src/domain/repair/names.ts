import { anyOf, oneOf } from '../patterns.js';

/** Only a name's end is compared, so a huge key costs no more than a short one. */
const TELLING_LENGTH = 200;

/** A name less its case and separators: `first_name`, `firstName` and "First name" are one. */
export function bareName(name: string): string {
  if (isOneWord(name)) return name;
  return name
    .slice(-TELLING_LENGTH)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '');
}

function isOneWord(name: string): boolean {
  return name.length <= TELLING_LENGTH && /^[a-z\d]+$/.test(name);
}

export function wordsOf(name: string): string[] {
  if (isOneWord(name)) return [name];
  return name
    .slice(-TELLING_LENGTH)
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean);
}

const ID = '(?:id|uuid|guid|uid|gid|sid|oid|arn|sku|identifier|pk|iban)';
const KEYED = '(?:idempotency|primary|foreign|external|issue|project)';
const ENTITY = oneOf(`account, user, object, customer, order, contact, owner, parent, client, tenant, record,
  item, product`);

const endingIn = (list: string): RegExp => new RegExp(`(?:^| )${oneOf(list)}$`);

const PAID = '(?:refund|charge|payment|payout|deposit|discount|tax|tip|salary|budget|revenue|gross|net)';

const NAME_KINDS = {
  id: anyOf([
    { text: String.raw`(?:^| )${ID}s?(?: c| str| \d+)?$`, example: 'order uuid' },
    { text: `(?:^| )${KEYED} key$`, example: 'foreign key' },
    { text: `(?:^| )${ENTITY}ids?$`, example: 'tenantid' },
    { text: /^id /, example: 'id cliente' },
  ]),
  email: /(?:^| )(?:e ?)?mails?(?: address(?:es)?| c| \d)?$|^emailaddress/,
  phone: /phone|mobile|msisdn|(?:^| )(?:tel|cell|fax|sms|whatsapp)(?: |$)/,
  url: /(?:^| )(?:ur[li]|website|link|href)s?$/,
  flag: /^(?:is|has|can|should|allow|use) |(?:^| )(?:active|enabled|disabled|deleted|verified|published|flag)$/,
  text: /(?:^| )(?:name|title|subject|description|text|content|body|message|notes?|comment|e?mail|address|city|phone)$/,
  /** Lists whose elements are objects in most APIs. */
  records: endingIn(`messages, tools, functions, items, lines, records, rows, blocks, children, contents,
  parts, attachments, attendees, components, versions, embeds, variants, images, personalizations, rich text,
  multi select, relation, people, title, (?:to|cc|bcc) recipients`),
  /** Members that mark an object as one record. */
  member: endingIn(`name, key, title, type, text, value, role, content, parts, e?mail, address, phone, url,
  src, price, amount, quantity, qty, code, fields, properties, description, to`),
  date: /(?:^| )(?:date|datetime|timestamp|dob|birthday|birthdate|at|start|end|due|deadline|since|until)$/,
  count: endingIn(`count, qty, quantity, amount, price, total, cost, age, limit, size, port, year, score,
  weight, height, width, rate, timeout, duration`),
  /** Texts that are often all digits. */
  numeral: endingIn(String.raw`zip, zipcode, postcode, postal, plz, cep, code, phone, mobile, version, pin, ref,
  reference, name, title, text, description, account, customer, invoice, order, \w+ (?:number|no|nr)`),
  /** What an error may call a number or a list without meaning its type. */
  thing: /(?:^| )(?:number|no|nr|to|from|recipient|account|card|list|collection|sequence|slice)$/,
  money: anyOf([
    { text: /amount/, example: 'amount due' },
    { text: /price/, example: 'unit price' },
    { text: /total/, example: 'subtotal' },
    { text: /cost/, example: 'shipping cost' },
    { text: /fee/, example: 'late fee' },
    { text: /balance/, example: 'balance' },
    { text: /cents/, example: 'cents' },
    { text: `(?:^| )${PAID}$`, example: 'sales tax' },
  ]),
  postcode: /(?:^| )(?:zip|plz|(?:zip|post|postal) ?code|postal)$/,
  routing: /(?:^| )(?:routing|aba)(?: number| no)?$/,
} as const;

export function isNamedAs(kind: keyof typeof NAME_KINDS, name: string): boolean {
  return NAME_KINDS[kind].test(wordsOf(name).join(' '));
}

const UNITS = new Set(
  `ms millis milliseconds s sec secs seconds min mins minutes hours days weeks months years cents minor micros decimal
   percent bps bytes kb mb gb g grams kg lbs oz mm cm meters km miles usd eur gbp`.split(/\s+/),
);

export function unitsIn(name: string): string[] {
  return wordsOf(name).filter((word) => UNITS.has(word));
}

/** Leaves out units, and the words that end in s and usually hold one text. */
export function isPluralName(name: string): boolean {
  const word = wordsOf(name).at(-1) ?? '';
  const isOneText =
    /^(?:notes|comments|details|instructions|remarks|alias|series|news|terms|sales|earnings|funds|sms|ms|os|dns|tls)$/.test(
      word,
    );
  return word === 'list' || word === 'children' || (/[^siu]s$/.test(word) && !isOneText && !UNITS.has(word));
}

/** One slip of the keyboard apart: a letter added, lost, changed or swapped with the next. */
export function isMisspelling(a: string, b: string): boolean {
  const [x, y] = [bareName(a), bareName(b)];
  let start = 0;
  while (start < x.length && x[start] === y[start]) start++;
  let end = 0;
  while (end < Math.min(x.length, y.length) - start && x.at(-1 - end) === y.at(-1 - end)) end++;
  const [left, right] = [x.slice(start, x.length - end), y.slice(start, y.length - end)];
  if (/\d/.test(left + right)) return false;
  // Among short words one changed letter makes another word: `mode` and `code`.
  if (left.length === 1 && right.length === 1) return x.length > 5;
  return left.length + right.length <= 1 || (left.length === 2 && right === `${left[1]}${left[0]}`);
}

/** Whether one name says all that the other does, as `email` and `email_address` do. */
export function isRelatedName(a: string, b: string): boolean {
  const [x, y] = [bareName(a), bareName(b)];
  return (Math.min(x.length, y.length) >= 3 && (x.includes(y) || y.includes(x))) || isMisspelling(a, b);
}
