import { regex } from './patterns/pattern.js';

const CONTAINER = /\[pod\/[^\]\s]+\] |[\w.-]+[-_]\d+ +\| ?/;
const TIME = /\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)/;
/** What kubectl --prefix, Compose, the CRI runtimes and --timestamps put before a container's own line, in this order. */
const PREFIX = regex`^(?:${CONTAINER})?(?:${TIME} (?:std(?:out|err) ([FP])(?: |$))?)?`;

export interface Prefixed {
  prefix: string;
  body: string;
  /** The runtime has cut a long line, which goes on in the next. */
  isPartial: boolean;
}

export function splitPrefix(line: string): Prefixed {
  const [prefix = '', tag] = PREFIX.exec(line) ?? [];
  return { prefix, body: line.slice(prefix.length), isPartial: tag === 'P' };
}
