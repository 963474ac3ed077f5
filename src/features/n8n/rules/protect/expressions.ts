import { isSecretName } from '../../../../domain/mask/names.js';
import { effectOf, httpMethodOf } from '../effects.js';
import type { Read } from '../reads.js';
import { identityOf } from '../records.js';
import { kindOf, parameter } from '../workflow.js';
import type { NodeFacts } from './report.js';
import { canCarryKey, sendsJson } from './request.js';
import { loopFedBy, type Site } from './site.js';

/**
 * The JavaScript that runs inside n8n. It is in expressions, since a Code node and a stored execution get an HTTP error
 * without its reply. An expression ends at the first two closing braces in a row, so none may stand together.
 */

/** Stands in for a batch of which every row has failed, so that the loop goes on. */
export const SKIPPED = 'repriseSkipped';

const expression = (body: string): string => `={{ (() => {${body.replace(/\}(?=\})/g, '} ')}\n})() }}`;
const literal = (value: unknown): string => JSON.stringify(value).replace(/"(?:[^"\\]|\\.)*"/g, withoutBraces);
const withoutBraces = (text: string): string => text.replaceAll('{', '\\u007b').replaceAll('}', '\\u007d');
/** In the form that the editor rewrites when the node is renamed. */
const named = (name: string): string => `$('${withoutBraces(name.replace(/['\\]/g, '\\$&'))}')`;

const ATTEMPT = `
  const attempt = (read) => { try { return read(); } catch (error) { return undefined; } };`;

/** The facts of the error in `$json`. Of the request, which holds the credential, only the body and the key are read. */
const ERROR = `
  const given = $json.error;
  const thrown = given && typeof given === 'object' ? given : { message: given };
  const headers = (found, wanted) => Object.entries(found || {}).filter(([name]) => wanted.test(name));
  const sent = thrown.options || {};
  const secrets = headers(sent.headers, /^(?!accept|content-|user-agent|host$|.*idempoten)/i)
    .map(([, value]) => String(value).split(' ').pop()).filter((value) => value.length >= 8);
  const facts = { message: thrown.message || $json.message, description: thrown.description, messages: thrown.messages,
    status: thrown.status || thrown.statusCode, httpCode: thrown.httpCode, code: thrown.code, body: thrown.error,
    headers: Object.fromEntries(headers((thrown.response || {}).headers, /retry|limit|quota|idempoten|authenticate|content-type/i)) };
  const error = JSON.parse(secrets.reduce((text, secret) => text.split(secret).join('[masked]'), JSON.stringify(facts))
    .replace(/([?&][-.a-z0-9_]+=)[-.~%+a-z0-9_]{12,}/gi, (whole, name) => name + '[masked]'));`;

/** False where the node failed as a whole: n8n then passes its input on as if all were well, and has no error output. */
export function ranExpression(name: string): string {
  return expression(`${ATTEMPT}
  return $execution.mode === 'test' || attempt(() => ${named(name)}.all(1)) !== undefined;`);
}

export function errorExpression(): string {
  return expression(`${ERROR}
  return JSON.stringify(error);`);
}

export function factsOf({ node, graph }: Site): NodeFacts {
  const kind = kindOf(node);
  return {
    id: String(node.id),
    name: node.name,
    isRepeatable: effectOf(node) === 'repeatable',
    carriesKey: canCarryKey(node),
    isAtomic: kind === 'postgres' || (kind === 'googleSheets' && parameter(node, 'operation') === 'append'),
    method: kind === 'httpRequest' ? httpMethodOf(node) : undefined,
    identity: identityOf(node, graph),
  };
}

/** Where a report says that it is from, as JavaScript. */
export interface Origin {
  workflow: string;
  /** The execution in which the row first failed. */
  since: string;
}

export const OWN_ORIGIN: Origin = { workflow: '{ id: $workflow.id, name: $workflow.name }', since: '$execution.id' };

export function originOf(id: string, name: string, since: string): Origin {
  return { workflow: literal({ id, name }), since };
}

/** One error item as a report for Reprise. A value with a secret's name stays in n8n, and is read from there when needed. */
export function reportExpression(site: Site, origin: Origin, feedsLoop = loopFedBy(site) !== undefined): string {
  const { node, graph } = site;
  const reads = site.reads.filter(({ path }) => !path.some(isSecretName));
  const feeders = graph.wires.filter(({ to, channel }) => to === node.name && channel === 'main');
  // Of two nodes that feed it, a row that came by the later one has been through the earlier one too.
  const depth = (name: string): number => graph.before(graph.node(name) ?? node).length;
  feeders.sort((a, b) => depth(b.from) - depth(a.from));
  const [only] = feeders;
  // A write that has fewer results than rows has stopped part of the way. Its report names no row, and is refused.
  const mayGiveNothing = effectOf(node) === 'repeatable' && identityOf(node, graph) === undefined;
  const inputs =
    kindOf(node) === 'httpRequest' || node.executeOnce || !only
      ? '[]'
      : `${named(only.from)}.all(${only.output}).filter((item) => !item.json.${SKIPPED})`;
  return expression(`${ATTEMPT}${ERROR}
  const [good, failed] = [0, 1].map((output) => attempt(() => ${named(node.name)}.all(output)));
  const plain = ({ json, binary }) => ({ binary, json: !json.webhookUrl ? json : { ...json,
    headers: Object.fromEntries(headers(json.headers, /^(?!.*(auth|cookie|key|token|secret|sign))/i)) } });
  const own = () => {
    const found = [${feeders.map(({ from }) => `[${literal(from)}, attempt(() => ${named(from)}.item)]`).join(', ')}].find(([, item]) => item);
    const paired = failed ? [failed[$itemIndex].pairedItem].flat()[0] : $itemIndex;
    const values = [${reads.map((read) => `\n      attempt(() => ({ value: ${sourceOf(read)} }))`).join(',')}];
    return { index: typeof paired === 'object' ? paired.item : paired, from: found && found[0], item: found && plain(found[1]), values };
  };
  const inputs = attempt(() => ${inputs}) || [];
  const isWhole = Boolean(failed) && failed.length === 1 && good.length === 0 && inputs.length > 0;
  const hasGaps = ${mayGiveNothing ? 'false' : 'Boolean(failed) && good.length + failed.length < inputs.length'};
  return JSON.stringify({
    workflow: ${origin.workflow},
    execution: { id: $execution.id, mode: $execution.mode, since: ${origin.since} },
    node: { ...${literal(factsOf(site))}, ...(failed && { name: $prevNode.name }) },
    run: failed ? $prevNode.runIndex : $node[${literal(node.name)}].runIndex,
    at: Date.now() + $itemIndex,
    reads: ${literal(reads)},
    error: failed ? error : undefined,
    body: ${sendsJson(node) ? "typeof sent.data === 'string' ? sent.data : undefined" : 'undefined'},
    key: (headers(sent.headers, /idempoten/i)[0] || [])[1],
    rows: isWhole && inputs.length > 1 ? inputs.map((item, index) => ({ index, from: ${literal(only?.from ?? '')}, item: plain(item) }))
      : [hasGaps ? {} : { ...own(), ...(isWhole && { index: 0 }) }],
    goOn: ${feedsLoop ? '$itemIndex === 0 && (!failed || good.length === 0)' : 'false'},
  });`);
}

function sourceOf({ node = '', how, path }: Read): string {
  const way = { item: 'item', first: 'first()', position: 'first()', last: 'last()', all: 'all()', other: 'all()' }[
    how
  ];
  if (how === 'all') return `${named(node)}.${way}.map(plain)`;
  const item = path.length < 2 || path[1] === 'headers' ? `plain(${named(node)}.${way})` : `${named(node)}.${way}`;
  return item + path.map((member) => `?.[${literal(member)}]`).join('');
}
