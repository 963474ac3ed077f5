import { relative } from 'node:path';
import { type JsonObject, valueAt } from '../../domain/json/value.js';
import { ApiFiles, listIn, membersIn } from './document.js';
import {
  bodyOf,
  findOperation,
  listed,
  type Operation,
  operationsOf,
  parametersOf,
  pathTemplateOf,
  serverOf,
} from './operations.js';

const MAX_UNCHOSEN = 20;

export interface Starter {
  targets: Record<string, JsonObject>;
  /** Why some operations were left out. */
  skipped: string[];
}

/** Targets for the chosen operations, or for all that write. `folder` is where the config will be. */
export function starterTargets(path: string, chosen: readonly string[], folder: string): Starter {
  const files = new ApiFiles();
  const api = files.open(path);
  const all = operationsOf(files, api);
  const writing = all.filter(({ method }) => method.startsWith('P'));
  if (chosen.length === 0 && (writing.length === 0 || writing.length > MAX_UNCHOSEN)) {
    const choices = listed(writing.length > 0 ? writing : all, 'name') || 'it has none';
    throw new Error(`${path} has ${writing.length} operations that write. Choose with --operation: ${choices}`);
  }

  const starter: Starter = { targets: {}, skipped: [] };
  for (const operation of chosen.length > 0 ? new Set(chosen.map((name) => findOperation(all, name))) : writing) {
    try {
      bodyOf(files, operation);
    } catch (error) {
      if (chosen.length > 0) throw error;
      starter.skipped.push((error as Error).message);
      continue;
    }
    // The config would read `${…}` in an id as a variable.
    const isPlain = all.filter(({ name }) => name === operation.name).length === 1 && !operation.name.includes('$');
    const openapi = { file: relative(folder, api.file), operation: isPlain ? operation.name : operation.route };
    const base = wordsOf(openapi.operation).join('-') || 'target';
    const name = Object.hasOwn(starter.targets, base) ? `${base}-${Object.keys(starter.targets).length}` : base;
    starter.targets[name] = { openapi, ...settingsOf(files, operation) };
  }
  if (Object.keys(starter.targets).length === 0) throw new Error(starter.skipped.join('\n'));
  return starter;
}

function wordsOf(name: string): string[] {
  const spaced = name.replace(/(?<=[a-z\d])(?=[A-Z])/g, ' ').toLowerCase();
  return spaced.match(/[a-z\d]+/g)?.slice(0, 8) ?? [];
}

/** What an operator should see and check: where calls go, with which credential, and whether a repeat is safe. */
function settingsOf(files: ApiFiles, operation: Operation): JsonObject {
  const prefix = wordsOf(String(valueAt(operation.api.node, ['info', 'title']) ?? '')).find((word) => /^\D/.test(word));
  const variable = (name: string): string => `\${${[prefix ?? 'api', ...wordsOf(name)].join('_').toUpperCase()}}`;
  let url = `${serverOf(operation) ?? variable('url')}${pathTemplateOf(files, operation)}`;
  const headers: Record<string, string> = {};
  for (const { type, scheme, in: place, name } of schemesOf(files, operation)) {
    const key = variable(String(name));
    if (type !== 'apiKey') {
      const isBasic = type === 'basic' || /^basic$/i.test(String(scheme));
      headers.Authorization = isBasic ? `Basic ${variable('basic auth')}` : `Bearer ${variable('token')}`;
    } else if (place === 'query') url += `${url.includes('?') ? '&' : '?'}${encodeURIComponent(String(name))}=${key}`;
    else if (place === 'cookie') headers.Cookie = `${encodeURIComponent(String(name))}=${key}`;
    else headers[String(name)] = key;
  }

  const declared = parametersOf(files, operation).flatMap(({ node }) => (node.in === 'header' ? [node] : []));
  const keyHeader = declared.find(({ name }) => /^(?:x-)?idempotency[-_]?key$/i.test(String(name)));
  for (const header of declared.filter((each) => each.required === true && each !== keyHeader))
    headers[String(header.name)] ??= variable(String(header.name));
  return {
    url,
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(keyHeader && { idempotency: 'key', idempotencyHeader: String(keyHeader.name) }),
  };
}

/** The first way to authenticate that the operation accepts, which may take several schemes at once. */
function schemesOf(files: ApiFiles, { node, api }: Operation): JsonObject[] {
  const defined = valueAt(api.node, ['components', 'securitySchemes']) ?? api.node.securityDefinitions;
  const ways = listIn(node.security ?? api.node.security).map(membersIn);
  const names = ways.find((way) => way.length > 0) ?? [];
  return names.map(([name]) => files.follow(valueAt(defined, [name]), api.file).node);
}
