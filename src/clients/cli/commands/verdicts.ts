import { Argument, type Command, Option } from 'commander';
import { ACTIONS, CATEGORIES } from '../../../domain/words.js';
import type { VerdictsReply } from '../../http/routes/verdicts.js';
import { actor, callApi, pathOf } from '../api.js';
import { print, printJson, printTable, say } from '../output.js';

export function verdictCommands(program: Command): void {
  const verdicts = program.command('verdicts').description('List, correct or forget what faults are taken for');
  verdicts
    .command('list', { isDefault: true })
    .description("List people's corrections and the model's confirmed verdicts")
    .option('--json', 'print JSON')
    .action(list);
  verdicts
    .command('correct')
    .description("Say what an incident's fault is, for every item that meets it from now on")
    .argument('<incident>')
    .addArgument(new Argument('<category>').choices(CATEGORIES))
    .addOption(new Option('--action <action>', "unless given, the category's").choices(ACTIONS))
    .action(correct);
  verdicts
    .command('forget')
    .description('Let the rules and the model judge a fault again')
    .argument('<id>')
    .action(async (id: string) => {
      await callApi('DELETE', pathOf(id, 'verdicts'));
      print(`${id} is forgotten.`);
    });
}

async function list({ json }: { json?: boolean }): Promise<void> {
  const reply = await callApi<VerdictsReply>('GET', '/v1/verdicts');
  if (json) return printJson(reply);
  if (reply.items.length === 0) return say('No verdicts are remembered.');
  const rows = reply.items.map(({ id, category, action, correctedBy = 'the model', source = '', title = '' }) => [
    id,
    category,
    action,
    correctedBy,
    source,
    title,
  ]);
  printTable(['id', 'category', 'action', 'by', 'source', 'fault'], rows);
}

async function correct(incident: string, category: string, options: { action?: string }): Promise<void> {
  const body = { category, action: options.action, actor: actor() };
  const path = `${pathOf(incident, 'incidents')}/verdict`;
  const { id, action } = await callApi<{ id: string; action: string }>('POST', path, { body });
  print(`${id}: from now on this fault is ${category}, with the action ${action}.`);
  say(`Items that wait for a person stay as they are. To send them again: reprise retry ${incident}`);
}
