import type { FaultClass } from '../symptom.js';

/** Patterns see text in lower case, with single spaces and the harmless phrases taken out. Every gap is bounded. */
export interface Pattern {
  name: string;
  text: RegExp;
  /** Tested on the entry as it was before the harmless phrases were taken out. */
  unless?: RegExp;
  /** For patterns that compare the figures which `text` captured. */
  when?: (match: RegExpExecArray) => boolean;
}

export interface PatternGroup {
  class: FaultClass;
  patterns: Pattern[];
}

/** Several wordings of one thing, one to a line. `^` and `$` are the ends of any line of the entry. */
export function anyOf(...wordings: (RegExp | string)[]): RegExp {
  return new RegExp(wordings.map((wording) => (typeof wording === 'string' ? wording : wording.source)).join('|'), 'm');
}

/** The ways in which programs say that they could not do something, up to the verb. */
export const COULD_NOT = "(?:fail(?:ed|ing|ure|s)? to|unable to|not able to|cannot|can ?not|can't|could ?n[o']t)";

/** A level as most loggers, klog and etcd write it. */
export const WARNED = /\b(?:warn(?:ing)?|wrn)\b|(?:^|\s)w\d{4} \d\d:| w \| |\[w\]/;

/** An age in a kubectl table, of two minutes or more. Anything younger may still be starting. */
export const SETTLED_AGE = '(?:\\d+[hdy]|(?:[2-9]|\\d{2,3})m)(?:\\d+[smhd])?(?!\\S)';

/** A condition as YAML, JSON, `describe` or Go prints it, with its type and status in either order. */
export function condition(type: string, status: string): string {
  const gap = '["\',\\\\]{0,3}\\s?["\\\\]{0,2}';
  const field = (name: string, value: string): string => `\\b${name}["\\\\]{0,2}[:=] ?["'\\\\]{0,2}(?:${value})\\b`;
  const [typed, stated] = [field('type', type), field('status', status)];
  return `${typed}${gap}${stated}|${stated}${gap}${typed}|^(?:${type})(?: |: |=)(?:${status})\\b`;
}
