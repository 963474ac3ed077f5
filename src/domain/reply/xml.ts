import { Parser } from 'htmlparser2';
import { MAX_DEPTH } from '../json/text.js';
import { type Json, type JsonObject, setMember, valueAt } from '../json/value.js';

/** Holds the text of an element that also has attributes or children. */
export const TEXT = '#text';

interface Element {
  name: string;
  members?: JsonObject;
  text: string;
}

const ABOUT_THE_DOCUMENT = /^(?:xmlns(?::|$)|xsi:|xml:)|encodingStyle$/;

/**
 * XML as JSON, by local name: attributes and children are members, and a repeated child is a list. The parser reads
 * no DTD, so no declared entity is expanded. Undefined where the document is cut short, too deep or has no element.
 */
export function parseXml(text: string): JsonObject | undefined {
  const top: Element = { name: '', text: '' };
  const open = [top];
  const current = (): Element => open.at(-1) ?? top;
  let isBroken = false;
  const giveUp = (): void => {
    isBroken = true;
    parser.pause();
  };
  const parser: Parser = new Parser(
    {
      onopentag(name, attributes) {
        const element: Element = { name, text: '' };
        for (const [attribute, value] of Object.entries(attributes)) {
          if (!ABOUT_THE_DOCUMENT.test(attribute)) add(element, attribute, value);
        }
        if (open.push(element) > MAX_DEPTH) giveUp();
      },
      ontext(piece) {
        current().text += piece;
      },
      onclosetag(_name, isImplied) {
        const closesItself = text.startsWith('/>', parser.endIndex - 1);
        if (isImplied && !closesItself) giveUp();
        const element = open.pop() ?? top;
        add(current(), element.name, jsonOf(element));
      },
    },
    { xmlMode: true },
  );
  parser.write(text);
  return isBroken || open.length > 1 ? undefined : top.members;
}

export function localName(name: string): string {
  return name.slice(name.lastIndexOf(':') + 1);
}

/** No element's own value is a list, so a list here is a name that was repeated. */
function add(element: Element, name: string, value: Json): void {
  element.members ??= {};
  const key = localName(name);
  const earlier = valueAt(element.members, [key]);
  if (Array.isArray(earlier)) earlier.push(value);
  else setMember(element.members, key, earlier === undefined ? value : [earlier, value]);
}

function jsonOf(element: Element): Json {
  const text = element.text.trim();
  if (!element.members) return text;
  if (text) add(element, TEXT, text);
  return element.members;
}
