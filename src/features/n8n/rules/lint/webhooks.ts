import { callsModel, effectOf } from '../effects.js';
import type { Graph } from '../graph.js';
import { splitExpressions } from '../parameters.js';
import { readsOf } from '../reads.js';
import { kindOf, type Node, textParameter } from '../workflow.js';
import { eachNode, type LintRule } from './rule.js';

const responds = (node: Node): boolean => kindOf(node) === 'respondToWebhook' && !node.disabled;

function stringifyFault(node: Node): { level: 'error' | 'warning'; message: string } | undefined {
  const body = textParameter(node, 'responseBody') ?? '';
  if (!responds(node) || !body.startsWith('=')) return undefined;
  const parts = splitExpressions(body.slice(1));
  const isStringified = (part: string, index: number): boolean => index % 2 === 1 && /^\s*JSON\.stringify\(/.test(part);
  const respondWith = textParameter(node, 'respondWith');
  if (respondWith === 'json') {
    const isQuoted = parts.some(
      (part, index) =>
        isStringified(part, index) &&
        parts[index - 1]?.endsWith('"') &&
        parts[index + 1]?.startsWith('"') &&
        /\)\s*$/.test(part) &&
        !/\)\.(?:slice|replace\w*|substring)\(/.test(part),
    );
    return isQuoted
      ? {
          level: 'error',
          message: 'JSON.stringify stands between quotes, which makes the body invalid JSON and fails the node.',
        }
      : undefined;
  }
  const isWhole = parts.length === 3 && isStringified(parts[1] ?? '', 1) && `${parts[0]}${parts[2]}`.trim() === '';
  return respondWith === 'text' && isWhole && !/content-type/i.test(JSON.stringify(node.parameters.options ?? {}))
    ? {
        level: 'warning',
        message: 'The body is stringified and sent as text, so the caller gets JSON labelled as text/html.',
      }
    : undefined;
}

/** A caller that wants the model's answer has to wait for it. */
function isTheReply(model: Node, graph: Graph, mode: string): boolean {
  const after = graph.after(model, responds);
  if (mode === 'lastNode') return after.every((node) => effectOf(node) === 'local' || callsModel(node));
  const isFixed = (node: Node): boolean =>
    ['text', 'json', 'noData', 'redirect'].includes(textParameter(node, 'respondWith') ?? '') &&
    readsOf(node).length === 0;
  return !after.filter(responds).every(isFixed);
}

export const WEBHOOK_RULES: LintRule[] = [
  {
    id: 'slow-webhook',
    level: 'warning',
    remedy: 'Respond first and deliver the result afterwards, unless the caller is known to wait.',
    check: eachNode((node, { graph }) => {
      const mode = textParameter(node, 'responseMode');
      if (kindOf(node) !== 'webhook' || (mode !== 'lastNode' && mode !== 'responseNode')) return undefined;
      if (graph.next(node).some(responds)) return undefined;
      const model = graph
        .after(node, responds)
        .find(
          (later) => !later.disabled && callsModel(later) && (mode === 'lastNode' || graph.after(later).some(responds)),
        );
      return (
        model &&
        !isTheReply(model, graph, mode) &&
        `It answers only after the model call "${model.name}". A caller that gives up and sends again starts a second run.`
      );
    }),
  },
  {
    id: 'stringified-response',
    level: 'warning',
    remedy: 'Respond with JSON, and make the whole body one expression that gives an object.',
    check: eachNode(stringifyFault),
  },
];
