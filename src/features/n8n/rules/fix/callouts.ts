import { maskText } from '../../../../domain/mask/mask.js';
import { fieldName } from '../../../../domain/repair/pointer.js';
import { expressionsIn, type ParameterText, textsOf } from '../parameters.js';
import type { Node } from '../workflow.js';

/** What an operator must see before approving, however small the diff looks. */
export interface Callout {
  kind: 'host' | 'code';
  node: string;
  message: string;
}

const ADDRESS_NAME = /(?:url|uri|host|hostname|endpoint|proxy|domain|server)$/i;
const CODE_NAME = /^(?:jsCode|pythonCode|functionCode|code|query|command|script|workflowJson)$/;
/** An expression that only picks data is not called out, or every fix would be. */
const ACTIVE_EXPRESSION = /\$(?:env|vars|evaluateExpression)\b|=>|\b(?:function|constructor|require|process|eval)\b/;

export function calloutsFor(before: Node, after: Node): Callout[] {
  const callouts: Callout[] = [];
  const [oldHosts, newHosts] = [hostsOf(before), hostsOf(after)];
  if (oldHosts.join() !== newHosts.join()) {
    const list = (hosts: string[]): string =>
      maskText(hosts.map((host) => host.slice(host.indexOf(' ') + 1)).join(', ')) || 'none';
    const credential = after.credentials ? " The node's credential would be sent there." : '';
    callouts.push({
      kind: 'host',
      node: after.name,
      message: `The host changes from ${list(oldHosts)} to ${list(newHosts)}.${credential}`,
    });
  }
  const [oldCode, newCode] = [codeIn(before), codeIn(after)];
  if (oldCode.join('\0') !== newCode.join('\0')) {
    callouts.push({
      kind: 'code',
      node: after.name,
      message: 'Code that the node runs changes. Read it before you approve.',
    });
  }
  return callouts;
}

/** Each with the name of its parameter, so that a host moved from the body into the URL counts as a change. */
function hostsOf(node: Node): string[] {
  return textsOf(node)
    .flatMap((place) => hostsIn(place).map((host) => `${fieldName(place.path).replaceAll(' ', '_')} ${host}`))
    .sort();
}

function hostsIn({ path, text }: ParameterText): string[] {
  const origins: string[] = text.match(/\b[a-z]{2,10}:\/\/[^\s/?#"'`]+/gi) ?? [];
  if (!ADDRESS_NAME.test(fieldName(path))) return origins;
  // Where an expression has a say in the host, any change to it can change the host.
  const fixed = /^=?([a-z]+:\/\/[^/?#{\\]+)(?:[/?#]|$)/i.exec(text)?.[1];
  return [fixed ?? text];
}

function codeIn(node: Node): string[] {
  return textsOf(node).flatMap((place) =>
    CODE_NAME.test(fieldName(place.path))
      ? place.text
      : expressionsIn(place).filter((script) => ACTIVE_EXPRESSION.test(script)),
  );
}
