import { isObject, valueAt } from '../../../../domain/json/value.js';
import { maskText } from '../../../../domain/mask/mask.js';
import { isSecretName } from '../../../../domain/mask/names.js';
import { findShapes } from '../../../../domain/mask/shapes.js';
import type { Span } from '../../../../domain/mask/spans.js';
import { anyOf } from '../../../../domain/patterns.js';
import { type ParameterText, splitExpressions, textsOf } from '../parameters.js';
import type { Node } from '../workflow.js';
import { eachNode, type LintRule } from './rule.js';

const PLACEHOLDER = anyOf(
  [
    { text: /your/, example: 'YOUR_TOKEN' },
    { text: /xxx/, example: 'sk-xxxx' },
    { text: /\*\*\*/, example: 'sk-***' },
    { text: /\.\.\./, example: 'sk-...' },
    { text: /…/, example: 'sk-…' },
    { text: /[<>[\]{}$]/, example: '<token>' },
    { text: /example/, example: 'example-token' },
    { text: /placeholder/, example: 'placeholder' },
    { text: /replace/, example: 'REPLACE_THIS' },
    { text: /change.?me/, example: 'change-me' },
    { text: /insert/, example: 'INSERT_TOKEN' },
    { text: /enter/, example: 'enter token' },
    { text: /here/, example: 'TOKEN_HERE' },
    { text: /redacted/, example: 'REDACTED' },
    { text: /dummy/, example: 'dummy' },
    { text: /value/, example: 'some value' },
    { text: /^0x[\da-f]{40}$/, example: '0xab12ab12ab12ab12ab12ab12ab12ab12ab12ab12' },
    { text: /api.?key/, example: 'API_KEY' },
  ],
  { flags: 'i' },
);
const ASSIGNMENT =
  /([\w-]{1,64})["']?[ \t]{0,4}[:=][ \t]{0,4}["']?((?:Bearer |Basic |Token )?[\w+/=.~-]{12,})(?![\w+/=.~-]*[([])/g;

/** Lint is stricter than masking about what counts: a false alarm here fails someone's build. */
function looksReal(value: string): boolean {
  const secret = value.replace(/^(?:bearer|basic|token) /i, '');
  const isPropertyPath = /^[a-z_]\w*(?:\.[a-z_]\w*)+$/i.test(secret) && !/\d.*\d.*\d/.test(secret);
  return (
    /^\S{8,}$/.test(secret) &&
    /\d/.test(secret) &&
    /[a-z]/i.test(secret) &&
    !PLACEHOLDER.test(secret) &&
    !isPropertyPath
  );
}

function holdsSecret(node: Node, { path, text }: ParameterText): boolean {
  const pair = valueAt(node.parameters, path.slice(0, -1));
  const name = path.at(-1) === 'value' && isObject(pair) ? pair.name : path.at(-1);
  const isSelector = /^(?:authentication|genericAuthType|nodeCredentialType|sessionKey)$/.test(String(name));
  if (!isSelector && isSecretName(String(name)) && looksReal(text.replace(/^=/, ''))) return true;

  const spans: Span[] = [];
  findShapes(text, spans);
  if (
    spans.some(
      (span) => looksReal(text.slice(...span)) || (text.startsWith('-----BEGIN', span[0]) && /[\w+/]{60}/.test(text)),
    )
  )
    return true;
  return splitExpressions(text).some((part) =>
    [...part.matchAll(ASSIGNMENT)].some(([, key = '', value = '']) => isSecretName(key) && looksReal(value)),
  );
}

export const SECRET_RULES: LintRule[] = [
  {
    id: 'inline-secret',
    level: 'error',
    remedy: 'Move it into an n8n credential, and replace the secret itself if the workflow was ever shared.',
    check: eachNode((node) => {
      const places = textsOf(node).filter((text) => holdsSecret(node, text));
      return (
        places.length > 0 &&
        `A secret is typed into ${places.map(({ path }) => maskText(path.join('.'))).join(', ')}, so it is in every export and error report.`
      );
    }),
  },
];
