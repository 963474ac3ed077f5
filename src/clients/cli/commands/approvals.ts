import { type Command, InvalidArgumentError } from 'commander';
import type { Scope } from '../../../domain/recovery/standing.js';
import type { ApprovalsView, ApprovalView } from '../../../recovery/approvals/manage.js';
import { actor, callApi, pathOf } from '../api.js';
import { counted, print, printJson, say } from '../output.js';
import { printSection } from '../show/sections.js';

export interface LimitOptions {
  maxItems?: number;
  for?: string;
}

export function withLimitOptions(command: Command): Command {
  return command
    .option('--max-items <number>', 'the standing approval lets at most so many items through', (text) => {
      if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
      return Number(text);
    })
    .option('--for <duration>', 'the standing approval expires after this long, such as 7d');
}

export function approvalCommands(program: Command): void {
  const approvals = program
    .command('approvals')
    .description('List or revoke standing approvals, and answer suggestions');
  approvals
    .command('list', { isDefault: true })
    .description('List the standing approvals, and those that Reprise suggests')
    .option('--json', 'print JSON')
    .action(list);
  approvals
    .command('revoke')
    .description('Let no more items through')
    .argument('<id>')
    .action(async (id: string) => {
      await callApi('DELETE', pathOf(id, 'approvals'), { query: { actor: actor() } });
      print(`${id} is revoked. Items that it has let through, and that are not yet sent, go back to a person.`);
    });
  withLimitOptions(approvals.command('accept').description('Give a suggested approval').argument('<suggestion>'))
    .option('--note <text>', 'a note for the record')
    .action(async (id: string, options: LimitOptions) => {
      const body = { ...options, actor: actor() };
      await printApproval(await callApi('POST', `${pathOf(id, 'suggestions')}/accept`, { body }));
    });
  approvals
    .command('decline')
    .description('Put a suggestion away, until people have approved the same as often again')
    .argument('<suggestion>')
    .action(async (id: string) => {
      await callApi('DELETE', pathOf(id, 'suggestions'));
      print(`${id} is declined.`);
    });
}

async function list({ json }: { json?: boolean }): Promise<void> {
  const reply = await callApi<ApprovalsView>('GET', '/v1/approvals');
  if (json) return printJson(reply);
  if (reply.items.length === 0) say('No standing approvals. Give one with: reprise approve ID --always');
  for (const approval of reply.items) await printApproval(approval);
  for (const suggestion of reply.suggestions) {
    const { id, approvals } = suggestion;
    const lines = [...(await scopeLines(suggestion)), `To give it: reprise approvals accept ${id}`];
    printSection(`Suggested, after ${approvals} approvals in a row`, lines);
  }
}

async function printApproval(approval: ApprovalView): Promise<void> {
  const { id, state, givenBy, givenAt, note, items, maxItems, expiresAt, endedBy } = approval;
  printSection(`${id}: ${state.replace('_', ' ')}${endedBy ? ` by ${endedBy}` : ''}`, [
    ...(await scopeLines(approval)),
    `Given by ${givenBy} at ${givenAt}${expiresAt ? `, until ${expiresAt}` : ''}${note ? `: ${note}` : ''}`,
    `It has let ${counted(items, 'item')} through${maxItems ? `, of at most ${maxItems}` : ''}.`,
  ]);
}

export async function scopeLines(scope: Scope & { title?: string | null }): Promise<string[]> {
  const { source, target, title, category, kind, reason, steps = [], acceptsRisk } = scope;
  const { describeStep } = await import('../../../domain/repair/steps.js');
  return [
    `${source}${target ? ` to ${target}` : ''}: ${title ?? category}`,
    `Approves: ${kind}. ${reason}`,
    ...steps.map((step) => `Step: ${describeStep(step)}`),
    ...(acceptsRisk ? ['It accepts that an effect may be repeated, once for each item.'] : []),
  ];
}
