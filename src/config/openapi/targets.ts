import { resolve } from 'node:path';
import { z } from 'zod';
import { isObject, type JsonObject, valueAt } from '../../domain/json/value.js';
import type { ConfigProblem } from '../cross-checks.js';
import { ApiFiles, membersIn } from './document.js';
import { bodyOf, findOperation, operationsOf, pathTemplateOf, serverOf } from './operations.js';

const setting = z.strictObject({ file: z.string().min(1), operation: z.string().min(1) });

/** Puts in place of each target's `openapi` the settings that its operation implies. The target's own come first. */
export function fillFromOpenApi(config: unknown, folder: string): ConfigProblem[] {
  const files = new ApiFiles();
  const targets = isObject(config) ? membersIn(valueAt(config, ['targets'])) : [];
  return targets.flatMap(([name, target]) => {
    if (!isObject(target) || target.openapi === undefined) return [];
    try {
      const implied = impliedSettings(files, target, folder);
      delete target.openapi;
      Object.assign(target, { ...implied, ...target });
      return [];
    } catch (error) {
      return [{ path: ['targets', name, 'openapi'], message: (error as Error).message }];
    }
  });
}

function impliedSettings(files: ApiFiles, target: JsonObject, folder: string): JsonObject {
  const given = setting.safeParse(target.openapi).data;
  if (!given) throw new Error('must be { file, operation }, such as { file: api.yaml, operation: createContact }');
  const operation = findOperation(operationsOf(files, files.open(resolve(folder, given.file))), given.operation);
  const server = serverOf(operation);
  if (!server && target.url === undefined)
    throw new Error('the document gives no whole address of a server, so the target needs a url');
  const { schema, ...sending } = bodyOf(files, operation);
  const { summary } = operation.node;
  return {
    url: `${server}${pathTemplateOf(files, operation)}`,
    method: operation.method,
    ...sending,
    // With a `body` template, the payload is not what the operation describes.
    ...(schema && target.body === undefined && { schema }),
    ...(typeof summary === 'string' && { purpose: summary }),
  };
}
