import type { Command } from 'commander';
import { JsonError, parseJson } from '../../../domain/json/text.js';
import type { Json } from '../../../domain/json/value.js';
import type { Decision } from '../../../domain/words.js';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import type { FailureView } from '../../../recovery/views/failure.js';
import { actor, callApi, isIncidentId, pathOf } from '../api.js';
import { UsageError } from '../errors.js';
import { nameOf, readText } from '../input.js';
import { print, printJson } from '../output.js';
import {
  refuseUnseenDoubt,
  refuseUnseenDoubts,
  refuseUnseenProposal,
  refuseUnseenStep,
  selectionOption,
  versionOption,
} from '../seen.js';
import { printSection } from '../show/sections.js';
import { type LimitOptions, scopeLines, withLimitOptions } from './approvals.js';
import { printEffects, printReceipt } from './batch.js';

interface Options extends LimitOptions {
  always?: boolean;
  proposal?: string;
  ifVersion?: number;
  selection?: string;
  note?: string;
  dryRun?: boolean;
  json?: boolean;
  payload?: string;
  target?: string;
  happened?: boolean;
  notHappened?: boolean;
  doneByHand?: boolean;
  result?: string;
  undo?: boolean;
}

export function decideCommands(program: Command): void {
  const command = (decision: Decision, description: string): Command =>
    program
      .command(decision)
      .description(description)
      .argument('<id>', 'a failure, or an incident for all the items that it holds now')
      .option('--proposal <id>', 'refuse unless this is still the open proposal')
      .addOption(versionOption())
      .addOption(selectionOption())
      .option('--note <text>', 'a note for the record')
      .option('--dry-run', 'for an incident: only count the items that it would cover')
      .option('--json', 'print JSON')
      .action((id: string, options: Options) => decide(decision, id, options));
  withLimitOptions(
    command('approve', 'Carry out the proposal').option(
      '--always',
      'also approve later proposals like this one, for this fault',
    ),
  );
  command('reject', 'Refuse the proposal: the item becomes a dead letter, and no one is paged');
  command(
    'retry',
    'Try now, or replay a dead letter, accepting the risk of repeating a call of unknown outcome. An item that is queued or recovering is only hurried, and no risk is accepted',
  )
    .option('--payload <file>', 'deliver this JSON instead; - for standard input')
    .option('--target <name>', 'deliver to this target instead')
    .option('--happened', 'you have checked: the doubtful call took effect, so go on without repeating it')
    .option('--not-happened', 'you have checked: the doubtful call did not take effect')
    .option('--done-by-hand', 'you have done the work of the current call yourself, so go on without it')
    .option('--result <file>', 'the JSON that a saga step returned, where Reprise does not have it')
    .option('--undo', 'turn the saga back instead of going on');
  command('dismiss', 'Close the item without delivering it. It may be queued or recovering, if no call is under way');
}

async function decide(decision: Decision, id: string, options: Options): Promise<void> {
  const { proposal: proposalId, ifVersion, selection, note, dryRun, target, undo, doneByHand } = options;
  const isMany = isIncidentId(id);
  if (options.happened && options.notHappened) throw new UsageError('Give --happened or --not-happened, not both.');
  if (!isMany && (dryRun || selection !== undefined))
    throw new UsageError(`${dryRun ? '--dry-run' : '--selection'} needs an incident's id.`);
  if (isMany && ifVersion !== undefined)
    throw new UsageError('--if-version is for one item. For an incident, use --dry-run and then --selection.');
  const limits = { maxItems: options.maxItems, for: options.for };
  if (!options.always && (limits.maxItems ?? limits.for) !== undefined)
    throw new UsageError('--max-items and --for go with --always.');
  const happened = options.notHappened ? false : options.happened;
  const [payload, result] = [await readJson(options.payload), await readJson(options.result)];
  const asked = { decision, proposalId, note, payload, target, happened, doneByHand, result, undo, actor: actor() };
  const send = <T>(more: object): Promise<T> =>
    callApi('POST', `${pathOf(id)}/decision`, { body: { ...asked, always: options.always && limits, ...more } });
  const isDone = happened || doneByHand;
  const mayCall = !isDone && proposalId === undefined && (decision === 'approve' || decision === 'retry');

  if (isMany) {
    let selectionId = selection;
    if (!dryRun && selectionId === undefined) {
      const counted = await send<BatchReceipt>({ dryRun: true });
      if (mayCall) await refuseUnseenDoubts(pathOf(id), counted);
      selectionId = counted.selectionId;
    }
    const receipt = await send<BatchReceipt>({ dryRun, selectionId });
    if (options.json) return printJson(receipt);
    printReceipt(receipt);
    if (dryRun) await printEffects(receipt, { decision });
    for (const scope of receipt.standing ?? [])
      printSection(
        scope.id ? `Standing approval ${scope.id}` : 'It would give a standing approval',
        await scopeLines(scope),
      );
    return;
  }
  let version = ifVersion;
  if (version === undefined) {
    const seen = await callApi<FailureView>('GET', pathOf(id));
    // A standing approval is no earlier run of this command.
    const item = { ...seen, decisions: seen.decisions.filter(({ approvalId }) => !approvalId) };
    if (mayCall) refuseUnseenDoubt(item, options.notHappened);
    if (mayCall && decision === 'approve') refuseUnseenProposal(item);
    if (isDone && proposalId === undefined) refuseUnseenStep(item);
    version = item.version;
  }
  const item = await send<FailureView>({ version });
  if (options.json) return printJson(item);
  print(`${id} is ${item.status}: ${item.details}`);
  const given = options.always && item.events.findLast(({ kind }) => kind === 'standing');
  if (given) print(`${given.text} See or revoke it with: reprise approvals`);
}

async function readJson(file: string | undefined): Promise<Json | undefined> {
  if (file === undefined) return undefined;
  try {
    const value = parseJson(await readText(file));
    // The API takes null for none, and would go on with what it has.
    if (value === null) throw new Error(`${nameOf(file)} holds only null, which cannot be sent.`);
    return value;
  } catch (error) {
    throw error instanceof JsonError ? new Error(`${nameOf(file)} ${error.message}.`) : error;
  }
}
