import type { Verdict } from '../../domain/classify/verdict.js';
import type { FailureError } from '../../domain/failure.js';
import { parseJson, stringifyJson } from '../../domain/json/text.js';
import type { Json } from '../../domain/json/value.js';
import { maskError, maskJson, maskText, secretValues } from '../../domain/mask/mask.js';
import { boundJson, boundText } from '../http/bound.js';

export interface Question {
  source: string;
  target?: {
    name: string;
    method: string;
    purpose?: string;
    schema?: Json | Record<string, unknown>;
    /** The runbook's text. */
    runbook?: string;
    protect: readonly string[];
  };
  error: FailureError;
  payload?: Json;
  verdict: Verdict;
  history: readonly { title: string; resolution: string }[];
  /** From the folder of runbooks. */
  passages?: readonly { title: string; text: string }[];
  /** Credentials to mask wherever they appear. */
  secrets: readonly string[];
}

/** In characters. Together they bound what one question can cost. */
const LIMITS = { name: 200, note: 600, message: 2000, headers: 2000, body: 8000, payload: 12_000, document: 8000 };
const MAX_PRECEDENTS = 5;
const MAX_PROTECTED = 50;

/** An error may echo a secret field of the payload with no name beside it. */
export function secretsOf({ secrets, payload }: Question): string[] {
  return [...secrets, ...secretValues(payload ?? null)];
}

/** The question as the model sees it: masked, then bounded, then written as JSON. */
export function questionText(question: Question, secrets: readonly string[]): string {
  const { source, target, payload, verdict, history, passages = [] } = question;
  const text = (value: string | undefined, limit: number): string | undefined =>
    value && boundText(maskText(value, secrets), limit);
  const error = maskError(question.error, secrets);
  const sections = {
    target: target && {
      name: text(target.name, LIMITS.name),
      method: target.method,
      purpose: text(target.purpose, LIMITS.note),
      protected: target.protect.slice(0, MAX_PROTECTED),
      schema: target.schema && boundJson(maskJson(parseJson(stringifyJson(target.schema)), secrets), LIMITS.document),
      runbook: text(target.runbook, LIMITS.document),
    },
    rules: { category: verdict.category, action: verdict.action, settled: verdict.settled },
    history: history.slice(0, MAX_PRECEDENTS).map(({ title, resolution }) => ({
      title: text(title, LIMITS.note),
      resolution: text(resolution, LIMITS.note),
    })),
    ...(passages.length > 0 && {
      runbooks: passages.slice(0, MAX_PRECEDENTS).map((passage) => ({
        title: text(passage.title, LIMITS.note),
        text: text(passage.text, LIMITS.message),
      })),
    }),
    failure: {
      source: text(source, LIMITS.name),
      error: {
        message: boundText(error.message, LIMITS.message),
        status: error.status,
        code: error.code && boundText(error.code, LIMITS.name),
        headers: error.headers && boundJson(error.headers, LIMITS.headers),
        body: error.body && boundJson(error.body, LIMITS.body),
      },
      payload: payload && boundJson(maskJson(payload, secrets), LIMITS.payload),
    },
  };
  return Object.entries(sections)
    .map(([name, content]) => `<${name}>\n${inert(content ?? null)}\n</${name}>`)
    .join('\n');
}

/** One line of JSON in which no tag can open or close, so that data cannot end its section and pose as another. */
function inert(content: unknown): string {
  return stringifyJson(content).replaceAll('<', '\\u003c');
}
