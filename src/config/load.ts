import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, LineCounter, parse, parseDocument } from 'yaml';
import type { z } from 'zod';
import { RULES_VERSION } from '../domain/classify/verdict.js';
import { digest } from '../domain/digest.js';
import { decodeText } from '../domain/intake/decode.js';
import { isObject, type Json } from '../domain/json/value.js';
import { type ConfigProblem, crossCheck } from './cross-checks.js';
import { keepNumerals } from './numerals.js';
import { VARIABLE, withoutUnset } from './offline.js';
import { fillFromOpenApi } from './openapi/targets.js';
import type { ConfigPart } from './part.js';
import { type Config, type ConfigFile, configSchema } from './schema.js';
import { isMaskable, secretsOfSetting, secretsOfVariable } from './secrets.js';
import { SourceTable } from './sources.js';
import { checkTargets } from './target-checks.js';
import { variables as ownVariables, type Variables } from './variables.js';

export interface ConfigReader {
  /** Reads the config file. One that was not asked for by name may be missing, and then the defaults hold. */
  loadConfig(file: { path: string; required: boolean }, variables?: Variables): Config;
  /** For a command that calls nothing, and so needs none of the config's secrets. */
  loadConfigOffline(file: { path: string; required: boolean }): Config;
  /** Reports every problem at once, each with its line. Files that the config names are found from `path`. */
  parseConfig(text: string, path: string, variables: Variables): Config;
}

export function configReader(parts: readonly ConfigPart[]): ConfigReader {
  const schema = configSchema(parts);
  return {
    loadConfig: (file, variables = ownVariables()) => parseText(readText(file), file.path, variables, parts, schema),
    loadConfigOffline: (file) => parseText(readText(file), file.path, ownVariables(), parts, schema, true),
    parseConfig: (text, path, variables) => parseText(text, path, variables, parts, schema),
  };
}

function readText(file: { path: string; required: boolean }): string {
  if (!existsSync(file.path)) {
    if (file.required) throw new Error(`${file.path} does not exist. Check REPRISE_CONFIG, or run reprise init.`);
    return '';
  }
  try {
    return decodeText(readFileSync(file.path));
  } catch (error) {
    throw new Error(`${file.path} cannot be read: ${(error as Error).message}`);
  }
}

function parseText(
  text: string,
  path: string,
  variables: Variables,
  parts: readonly ConfigPart[],
  schema: z.ZodType<ConfigFile>,
  isOffline = false,
): Config {
  const lines = new LineCounter();
  const document = parseDocument(text.replace(/\r(?!\n)/g, '\n'), {
    lineCounter: lines,
    prettyErrors: false,
    merge: true,
    logLevel: 'error',
  });
  const place = (offset: number): string => `${path}:${lines.linePos(offset).line}`;
  const [broken] = document.errors;
  if (broken) throw new Error(`${place(broken.pos[0])}: ${broken.message}`);

  const problems = keepNumerals(
    document,
    parts.flatMap(({ textSettings }) => textSettings ?? []),
  );
  const secrets: string[] = [];
  const namedFiles: unknown[] = [];
  const refuse = (): Error => {
    const describe = (problem: ConfigProblem): string =>
      `${place(offsetOf(document, problem.path))}: ${problem.path.join('.') || 'the file'}: ${problem.message}`;
    return new Error(problems.map(describe).join('\n'));
  };

  const expandText = (value: string, at: PropertyKey[]): unknown => {
    const expanded = value.replace(VARIABLE, (_whole, name: string, fallback?: string) => {
      const found = variables[name] || fallback;
      if (found === undefined) problems.push({ path: at, message: `the environment variable ${name} is not set` });
      else secrets.push(...secretsOfVariable(name, found, at));
      return found ?? '';
    });
    secrets.push(...secretsOfSetting(expanded, at));
    try {
      if (parts.some(({ filePaths }) => filePaths?.includes(at.join('.')))) return resolve(dirname(path), expanded);
      const content = readNamedFile(expanded, at, dirname(path), parts);
      if (content !== expanded) namedFiles.push(content);
      return content;
    } catch (error) {
      problems.push({ path: at, message: `cannot read ${expanded}: ${(error as Error).message.split('\n')[0]}` });
      return undefined;
    }
  };
  const expand = (value: unknown, at: PropertyKey[]): unknown => {
    if (typeof value === 'string') return expandText(value, at);
    if (Array.isArray(value)) return value.map((element, index) => expand(element, [...at, index]));
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, expand(member, [...at, key])]));
  };

  const written = plainValue(document, path);
  const wanted = isOffline ? withoutUnset(written as Json, variables) : written;
  const expanded = expand(wanted, []);
  if (problems.length === 0) problems.push(...fillFromOpenApi(expanded, dirname(path)));
  if (problems.length > 0) throw refuse();
  const parsed = schema.safeParse(expanded);
  problems.push(...(parsed.error?.issues.flatMap(problemsOf) ?? []));
  if (!parsed.success) throw refuse();
  const config = { ...complete(parsed.data, parts, secrets), fileDigest: digest([written, namedFiles]).slice(0, 16) };
  // What has been left out cannot be checked against.
  if (wanted !== written) return config;
  problems.push(
    ...crossCheck(config),
    ...checkTargets(config),
    ...parts.flatMap((part) => [...(part.check?.(config) ?? [])]),
  );
  if (problems.length > 0) throw refuse();
  return config;
}

/** Adds what follows from the settings. */
function complete(parsed: ConfigFile, parts: readonly ConfigPart[], secrets: string[]): Omit<Config, 'fileDigest'> {
  const file = { ...parsed, sources: new SourceTable(parsed.sources, parsed.mode) };
  const lanes = parts.flatMap((part) => part.lane?.(file) ?? []);
  const sagaUndos = [...file.sagas.values()].flatMap(({ steps }) => steps.flatMap(({ undo }) => undo ?? []));
  return {
    ...file,
    target(name = '', item) {
      if (item ? !item.details.through : file.targets.has(name)) return file.targets.get(name);
      return parts.map((part) => part.target?.(file, name, item)).find(Boolean);
    },
    lanes: new Map(lanes.map((lane) => [lane.limits.target, lane])),
    undos: new Set([...sagaUndos, ...parts.flatMap((part) => part.undos?.(file) ?? [])]),
    reportShapes: parts.flatMap(({ reportShapes = [] }) => reportShapes),
    secrets: [...new Set([...secrets, ...parts.flatMap((part) => part.secrets?.(file) ?? [])].filter(isMaskable))],
    policyVersion: policyVersion(file, parts),
  };
}

function plainValue(document: Document, path: string): unknown {
  try {
    return document.toJS() ?? {};
  } catch (error) {
    throw new Error(`${path}: ${(error as Error).message}`);
  }
}

/** Where a target's setting is the path of a file, that file's content. */
function readNamedFile(text: string, at: PropertyKey[], folder: string, parts: readonly ConfigPart[]): unknown {
  const [owner, key] = [at.slice(0, -1), at.at(-1)];
  const isOfTarget = (owner.length === 2 && owner[0] === 'targets') || parts.some(({ isTarget }) => isTarget?.(owner));
  if (!isOfTarget) return text;
  if (key !== 'schema' && key !== 'replySchema' && key !== 'runbook') return text;
  const content = decodeText(readFileSync(resolve(folder, text)));
  return key === 'runbook' ? content : parse(content);
}

function problemsOf(issue: z.core.$ZodIssue): ConfigProblem[] {
  if (issue.code !== 'unrecognized_keys') return [issue];
  return issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a setting; check its spelling' }));
}

/** Where the setting is written, or else the nearest enclosing one that is. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  for (let length = path.length; length > 0; length--) {
    const parent = document.getIn(path.slice(0, length - 1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === String(path[length - 1]))?.key
      : document.getIn(path.slice(0, length), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return 0;
}

function policyVersion(config: ConfigFile, parts: readonly ConfigPart[]): string {
  const { mode, retry, approval, disable, rules, sources, sagas, targets, claude } = config;
  const guards = [...targets].map(([name, target]) => [name, target.idempotency, target.protect, target.schema]);
  const policy: unknown[] = [
    mode,
    retry,
    approval,
    disable,
    rules,
    [...sources],
    [...sagas],
    guards,
    claude.minConfidence,
  ];
  policy.push(...parts.flatMap((part) => [part.policy?.(config) ?? []].flat()));
  return `${RULES_VERSION}+${digest(policy).slice(0, 8)}`;
}
