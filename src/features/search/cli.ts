import type { Command } from 'commander';
import { callApi } from '../../clients/cli/api.js';
import { print, printJson, say } from '../../clients/cli/output.js';
import type { IncidentsFound, PassagesFound } from './routes.js';

export function searchCommand(program: Command): void {
  program
    .command('search')
    .description('Find incidents and passages of the runbooks by meaning')
    .argument('<text...>', 'the fault, in any words')
    .option('--limit <count>', 'how many of each', '5')
    .option('--json', 'print JSON')
    .action(search);
}

async function search(words: string[], { limit, json }: { limit: string; json?: boolean }): Promise<void> {
  const query = { q: words.join(' '), limit };
  const incidents = await callApi<IncidentsFound>('GET', '/v1/search/incidents', { query });
  const runbooks = await callApi<PassagesFound>('GET', '/v1/search/runbooks', { query });
  if (json) return printJson({ incidents: incidents.items, runbooks: runbooks.items, note: incidents.note });
  if (incidents.note) say(incidents.note);
  const found = [...incidents.items.map((each) => ({ ...each, text: each.resolution })), ...runbooks.items];
  if (found.length === 0) say('Nothing was found.');
  for (const { id, title, text } of found) print(`${id}  ${title}\n${text.replace(/^/gm, '    ')}\n`);
}
