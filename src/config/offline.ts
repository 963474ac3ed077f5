import { isObject, type Json, type JsonObject } from '../domain/json/value.js';
import type { Variables } from './variables.js';

export const VARIABLE = /\$\{(\w+)(?::-([^}]*))?\}/g;

/** What decides a verdict or a repair. A variable in one of these is still needed. */
const JUDGED_BY = /^(?:rules|disable|sagas|targets\n[^\n]+\n(?:schema|protect|region)|sources\n[^\n]+\ntarget)$/;
const TABLE = /^(?:targets|sources)(?:\n[^\n]+)?$/;
const URL_SETTING = /^targets\n[^\n]+\nurl$/;

/** For a command that calls nothing: the config less the settings whose variables are not set, such as its secrets. */
export function withoutUnset(settings: Json, variables: Variables, path: string[] = []): Json | undefined {
  const at = path.join('\n');
  const isUnset = (name: string, fallback?: string): boolean => !variables[name] && fallback === undefined;
  const lacks = (value: Json): boolean =>
    typeof value === 'string'
      ? [...value.matchAll(VARIABLE)].some(([, name = '', fallback]) => isUnset(name, fallback))
      : (Array.isArray(value) || isObject(value)) && Object.values(value).some(lacks);
  if (!lacks(settings) || JUDGED_BY.test(at)) return settings;
  if (URL_SETTING.test(at)) return 'https://unset.invalid/';
  if (!isObject(settings) || (path.length > 0 && !TABLE.test(at))) return undefined;
  const kept = Object.entries(settings).map(([key, member]) => [key, withoutUnset(member, variables, [...path, key])]);
  return Object.fromEntries(kept.filter(([, member]) => member !== undefined)) as JsonObject;
}
