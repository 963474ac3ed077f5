import { callsModel, effectOf, httpMethodOf, sendsIdempotencyKey } from '../effects.js';
import { withoutComments, withoutStrings } from '../parameters.js';
import { codeOf, kindOf, type Node, parameter, textParameter } from '../workflow.js';
import { runsUnattended } from './error-handling.js';
import { eachNode, type LintRule } from './rule.js';

/** Many APIs take a question by POST. */
const ASKING_URL = /\b(?:search|query|graphql|scrape|embeddings?|lookup|token)\b/i;

const isHttp = (node: Node): boolean => kindOf(node) === 'httpRequest';

/** An upload to a key or a path takes the place of what is there, unless the name is another each time. */
function replacesFile(node: Node): boolean {
  const isByName = ['awsS3', 's3', 'ftp'].includes(kindOf(node)) && textParameter(node, 'operation') === 'upload';
  return isByName && !/\$now|Date|random|uuid/i.test(JSON.stringify(node.parameters));
}

export const CALL_RULES: LintRule[] = [
  {
    id: 'no-retry',
    level: 'warning',
    remedy: 'Switch on Retry On Fail in the node settings, or wire its error output.',
    check: eachNode(
      (node, { nodes, protectedNames }) =>
        isHttp(node) &&
        !protectedNames.has(node.name) &&
        (effectOf(node) === 'repeatable' || sendsIdempotencyKey(node)) &&
        node.retryOnFail !== true &&
        node.onError !== 'continueErrorOutput' &&
        runsUnattended(nodes) &&
        'The call is safe to repeat, yet one 503 or dropped connection fails it.',
    ),
  },
  {
    id: 'no-timeout',
    level: 'warning',
    remedy: 'Add the Timeout option to the node, or set a timeout for the workflow.',
    check: eachNode(
      (node, { workflow, nodes }) =>
        isHttp(node) &&
        !callsModel(node) &&
        !parameter(node, 'options.timeout') &&
        !(Number(workflow.settings.executionTimeout) > 0) &&
        runsUnattended(nodes) &&
        'With no timeout, a server that hangs holds the run for five minutes.',
    ),
  },
  {
    id: 'unsafe-retry',
    level: 'warning',
    remedy: 'Send an Idempotency-Key header, or switch off Retry On Fail and wire the error output.',
    check: eachNode((node, { protectedNames }) => {
      if (node.retryOnFail !== true || effectOf(node) !== 'once' || callsModel(node)) return undefined;
      if (protectedNames.has(node.name) || replacesFile(node)) return undefined;
      if (isHttp(node) && (sendsIdempotencyKey(node) || ASKING_URL.test(textParameter(node, 'url') ?? '')))
        return undefined;
      const what = isHttp(node) ? `This ${httpMethodOf(node)}` : 'What this node does';
      return `${what} is not idempotent, and Retry On Fail repeats it for every item, also those that succeeded.`;
    }),
  },
  {
    id: 'http-in-code',
    level: 'warning',
    remedy: 'Make the call with an HTTP Request node, which has credentials, a timeout, retries and an error output.',
    check: eachNode((node) => {
      const code = codeOf(node) ?? '';
      const bare = withoutStrings(code);
      if (
        /(?<![\w.$])fetch\(|\$http\b|\bnew XMLHttpRequest\b/.test(bare) &&
        !/(?:function|const|let|def) fetch\b/.test(bare)
      ) {
        return {
          level: 'error',
          message: 'The code makes an HTTP call with a function that a Code node does not have.',
        };
      }
      const loadsClient =
        /require\(['"](?:node:)?(?:axios|https?|node-fetch|got)['"]\)|^[ \t]*import (?:requests|urllib|httpx)\b/m;
      return (
        (/\bhelpers\.(?:httpRequest|request)\w*[(.]/.test(bare) || loadsClient.test(withoutComments(code))) &&
        'The code makes an HTTP call, whose failure is reported without the request or the reply.'
      );
    }),
  },
];
