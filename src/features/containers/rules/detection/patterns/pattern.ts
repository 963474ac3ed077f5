import type { FaultClass } from '../symptom.js';

/** One way of saying something. It sees text in lower case, with single spaces. Every gap is bounded. */
export interface Wording {
  text: RegExp;
  /** An entry as a program would write it, which the tests run through detection. */
  example: string;
}

export interface Pattern {
  name: string;
  /** Any one is enough. They see the entry with the harmless phrases taken out. */
  wordings: Wording[];
  /** Tested on the entry as it was before the harmless phrases were taken out. */
  unless?: RegExp | Wording[];
  /** For patterns that compare figures. The captures are numbered across all the wordings. */
  when?: (match: RegExpExecArray) => boolean;
}

export interface PatternGroup {
  class: FaultClass;
  patterns: Pattern[];
}

/** One expression for all the wordings, with their flags. By default `^` and `$` are the ends of any line. */
export function anyOf(wordings: readonly Wording[], flags = 'm'): RegExp {
  const allFlags = new Set(flags + wordings.map(({ text }) => text.flags).join(''));
  return new RegExp(wordings.map(({ text }) => text.source).join('|'), [...allFlags].join(''));
}

/**
 * An expression with named parts. Backslashes are single, as in a literal. A part is put in as it stands, so one with
 * a bare `|` needs a group around it.
 */
export function regex(template: TemplateStringsArray, ...parts: (RegExp | string)[]): RegExp {
  return new RegExp(String.raw(template, ...parts.map((part) => (typeof part === 'string' ? part : part.source))));
}

/** The ways in which programs say that they could not do something, up to the verb. */
export const COULD_NOT = "(?:fail(?:ed|ing|ure|s)? to|unable to|not able to|cannot|can ?not|can't|could ?n[o']t)";

/** A level as most loggers, klog and etcd write it. */
export const WARNED = /\b(?:warn(?:ing)?|wrn)\b|(?:^|\s)w\d{4} \d\d:| w \| |\[w\]/;

/** An age in a kubectl table, of two minutes or more. Anything younger may still be starting. */
export const SETTLED_AGE = '(?:\\d+[hdy]|(?:[2-9]|\\d{2,3})m)(?:\\d+[smhd])?(?!\\S)';

/** A condition as YAML, JSON, `describe` or Go prints it, with its type and status in either order. */
export function condition(type: string, status: string): RegExp {
  const gap = '["\',\\\\]{0,3}\\s?["\\\\]{0,2}';
  const field = (name: string, value: string): string => `\\b${name}["\\\\]{0,2}[:=] ?["'\\\\]{0,2}(?:${value})\\b`;
  const [typed, stated] = [field('type', type), field('status', status)];
  return regex`${typed}${gap}${stated}|${stated}${gap}${typed}|^(?:${type})(?: |: |=)(?:${status})\b`;
}
