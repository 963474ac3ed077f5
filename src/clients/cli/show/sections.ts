import { stringifyJson } from '../../../domain/json/text.js';
import type { Difference } from '../../../domain/repair/diff.js';
import { spoken } from '../../../domain/wording.js';
import { isFinal, type Status } from '../../../domain/words.js';
import type { Feature } from '../../../features/feature.js';
import type { ProposalView } from '../../../recovery/views/failure.js';
import type { NotesView } from '../../../recovery/views/notes.js';
import type { AnalysisView } from '../../../recovery/views/shown.js';
import { type Cell, print } from '../output.js';

const LONGEST_LINE = 400;

/** One line, so that a user's text cannot pass for a line of ours. */
function brief(text: string): string {
  const line = text.replace(/\s*[\r\n]\s*/g, ' ');
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE).toWellFormed()}…` : line;
}

export function printFacts(facts: Record<string, Cell | false>): void {
  for (const [name, value] of Object.entries(facts))
    if (value || value === 0) print(`${name.padEnd(9)} ${brief(String(value))}`);
}

export function printSection(title: string, lines: readonly string[]): void {
  if (lines.length === 0) return;
  print(`\n${title}`);
  for (const line of lines) print(`  ${brief(line)}`);
}

export function diffLines(diff: readonly Difference[]): string[] {
  const shown = (value: unknown): string => (value === undefined ? '(absent)' : stringifyJson(value));
  return diff.map(({ path, before, after }) => `${path || '(whole payload)'}: ${shown(before)} -> ${shown(after)}`);
}

/** Once an item is closed nothing comes next, though a dead letter may still be mended. */
export function printAnalysis({ by, model, confidence, cause, nextStep, note }: AnalysisView, status: Status): void {
  const author = by === 'claude' ? `${model}, confidence ${Math.round(confidence * 100)}%` : 'the rules';
  const next = !isFinal(status) ? `Next: ${nextStep}` : status === 'dead_lettered' ? `Advice: ${nextStep}` : [];
  printSection(`Diagnosis (${author})`, [cause, next, note ?? []].flat());
}

const MOST_BODY_LINES = 60;

export function printBody(title: string, body: unknown): void {
  if (body === undefined || body === null) return;
  const text = typeof body === 'string' ? body : stringifyJson(body, '  ');
  const lines = text.split(/\r?\n/).flatMap((line) => (line.length > LONGEST_LINE ? folded(line, 150) : line));
  const rest = lines.length - MOST_BODY_LINES;
  printSection(
    title,
    rest > 0 ? [...lines.slice(0, MOST_BODY_LINES), `… and ${rest} more lines, which --json prints`] : lines,
  );
}

/** A diff is what a person approves, so none of it is cut off. */
export function printDiff(title: string, diff: readonly Difference[]): void {
  print(`\n${title}`);
  for (const line of diffLines(diff)) print(`  ${line.replace(/[\r\n]/g, ' ')}`);
}

export function printProposal(
  proposal: ProposalView,
  decideOn: string,
  features: readonly Pick<Feature, 'explainProposal'>[],
): void {
  const { id, kind, reason, expiresAt, diff = [] } = proposal;
  const explanation = features.flatMap(({ explainProposal }) => explainProposal?.(proposal) ?? []);
  const how =
    kind === 'escalate'
      ? `Once the cause is mended: reprise retry ${decideOn} --proposal ${id}    (approve only makes a dead letter)`
      : `reprise approve ${decideOn} --proposal ${id}    (or reject, retry, dismiss)`;
  const lines = [reason, ...explanation, ...diffLines(diff), how];
  // What a feature explains may be code and addresses, of which nothing may be cut off.
  printSection(
    `Proposal: ${kind}, open until ${expiresAt}`,
    explanation.length > 0 ? lines.flatMap((line) => folded(line, 150)) : lines,
  );
}

/** Lines of up to `width` characters, to the end of a word where there is one. */
export function folded(text: string, width: number): string[] {
  const line = String.raw`\S.{0,${width - 1}}`;
  return text.match(new RegExp(String.raw`${line}(?=\s|$)|${line}`, 'gu')) ?? [];
}

export function tally(counts: Partial<Record<string, number>>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${count} ${spoken(name)}`)
    .join(', ');
}

export function printNotes({ assignee, notes }: NotesView): void {
  const lines = notes.map(({ at, by, text }) => `${at.slice(0, 16).replace('T', ' ')}  ${by}: ${text}`);
  printSection(assignee ? `Notes (assigned to ${assignee})` : 'Notes', lines);
}
