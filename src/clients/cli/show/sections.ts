import { stringifyJson } from '../../../domain/json/text.js';
import type { Difference } from '../../../domain/repair/diff.js';
import type { Feature } from '../../../features/feature.js';
import type { ProposalView } from '../../../recovery/views/failure.js';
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

export function printAnalysis({ by, model, confidence, cause, nextStep, note }: AnalysisView): void {
  const author = by === 'claude' ? `${model}, confidence ${Math.round(confidence * 100)}%` : 'the rules';
  printSection(`Diagnosis (${author})`, [cause, `Next: ${nextStep}`, ...(note ? [note] : [])]);
}

export function printProposal(
  proposal: ProposalView,
  decideOn: string,
  features: readonly Pick<Feature, 'explainProposal'>[],
): void {
  const { id, kind, reason, expiresAt, diff = [] } = proposal;
  const explanation = features.flatMap(({ explainProposal }) => explainProposal?.(proposal) ?? []);
  const how = `reprise approve ${decideOn} --proposal ${id}    (or reject, retry, dismiss)`;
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
    .map(([name, count]) => `${count} ${name}`)
    .join(', ');
}
