import { compileSchema } from '../domain/repair/schema.js';
import { templateProblem } from '../domain/template.js';
import type { Config, ConfigFile } from './schema.js';
import type { Target } from './target.js';
import { type ConfigProblem, checkTexts } from './target-checks.js';

export type { ConfigProblem };

/** What the schema cannot see: names that refer to nothing, loops, broken templates and broken JSON Schemas. */
export function* crossCheck(config: Config): Generator<ConfigProblem> {
  function* targetNamed(name: string | undefined, ...path: PropertyKey[]): Generator<ConfigProblem> {
    if (name !== undefined && !config.targets.has(name)) yield { path, message: `there is no target named "${name}"` };
  }
  for (const [name, target] of config.targets) {
    yield* targetNamed(target.fallback, 'targets', name, 'fallback');
    if (fallsBackOnItself(config, name)) yield { path: ['targets', name, 'fallback'], message: 'leads back to itself' };
    for (const { path, message } of checkTarget(target)) yield { path: ['targets', name, ...path], message };
  }
  for (const [name, source] of config.sources) yield* targetNamed(source.target, 'sources', name, 'target');
  yield* checkTokens(config);
  for (const [name, { steps }] of config.sagas) {
    for (const [index, step] of steps.entries()) {
      yield* targetNamed(step.target, 'sagas', name, 'steps', index, 'target');
      yield* targetNamed(step.undo, 'sagas', name, 'steps', index, 'undo');
      if (steps.findIndex((other) => other.name === step.name) < index) {
        yield { path: ['sagas', name, 'steps', index, 'name'], message: 'is the name of an earlier step' };
      }
    }
  }
}

/** A scope that could not hold is refused, since its author relies on it. */
function* checkTokens({ tokens, targets, lanes }: Config): Generator<ConfigProblem> {
  for (const [name, entry] of tokens) {
    const scope = (['sources', 'targets', 'tenants'] as const).find((key) => entry[key]);
    if (!scope) continue;
    if (entry.role !== 'intake') {
      const message = `limits only intake tokens. The role ${entry.role} covers every item, so take it out or change the role`;
      yield { path: ['tokens', name, scope], message };
    }
    const twin = [...tokens].find(([other, { token }]) => other !== name && token === entry.token);
    if (twin)
      yield { path: ['tokens', name, 'token'], message: `is also that of "${twin[0]}", so its limits cannot hold` };
    for (const target of entry.targets ?? []) {
      if (!targets.has(target) && !lanes.has(target))
        yield { path: ['tokens', name, 'targets'], message: `there is no target named "${target}"` };
    }
  }
}

function fallsBackOnItself(config: ConfigFile, start: string): boolean {
  let name = config.targets.get(start)?.fallback;
  for (let hops = 0; name !== undefined && name !== start && hops < config.targets.size; hops++) {
    name = config.targets.get(name)?.fallback;
  }
  return name === start;
}

export function* checkTarget(target: Target): Generator<ConfigProblem> {
  yield* target.handler ? checkTexts(target.body, ['body']) : checkRequest(target, []);
  if (target.verify) yield* checkRequest(target.verify, ['verify']);
  for (const key of ['schema', 'replySchema'] as const) {
    try {
      if (target[key]) compileSchema(target[key]);
    } catch (error) {
      yield { path: [key], message: (error as Error).message };
    }
  }
}

function* checkRequest(request: Pick<Target, 'url' | 'headers' | 'body'>, base: string[]): Generator<ConfigProblem> {
  const message = templateProblem(request.url, 'url');
  if (message) yield { path: [...base, 'url'], message };
  for (const name of Object.keys(request.headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      yield { path: [...base, 'headers', name], message: 'is not a header name' };
  }
  yield* checkTexts(request.headers, [...base, 'headers']);
  yield* checkTexts(request.body, [...base, 'body']);
}
