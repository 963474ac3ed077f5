import type { Command } from 'commander';
import { readableTitle } from '../../../domain/wording.js';
import type { FailurePage, FailureSummary } from '../../../recovery/views/failures.js';
import type { IncidentSummary } from '../../../recovery/views/incidents.js';
import type { Page } from '../../../recovery/views/shown.js';
import type { FilterValues } from '../../../store/listing.js';
import { callApi } from '../api.js';
import { type Filters, queryOf, withFilters } from '../filters.js';
import { type Cell, printJson, printTable, say } from '../output.js';

type Options = Filters & { limit?: string; cursor?: string; json?: boolean };

export function listCommands(program: Command): void {
  withPaging(program.command('list').description('List or search failures, newest first'))
    .option('--incident <id>', "only this incident's items")
    .action((words: string[], options: Options) =>
      list<FailureSummary>('failures', words, options, (item, isSearch) => ({
        id: item.id,
        status: `${item.status}${item.decided ? ' (decided)' : item.proposal ? ` (${item.proposal.kind})` : ''}`,
        source: item.source,
        target: item.target,
        category: item.category,
        ...(isSearch && { match: item.match }),
        error: item.message,
      })),
    );
  withPaging(program.command('incidents').description('List or search incidents, newest first')).action(
    (words: string[], options: Options) =>
      list<IncidentSummary>('incidents', words, options, (item) => ({
        id: item.id,
        status: item.count > 0 ? item.status : 'moved on',
        items: item.count,
        severity: item.severity,
        source: item.source,
        category: item.category,
        title: readableTitle(item.title),
      })),
  );
}

function withPaging(command: Command): Command {
  return withFilters(command)
    .argument('[words...]', 'the same as --search')
    .option('--limit <count>', 'at most this many; 50 unless given, 1000 at most')
    .option('--cursor <cursor>', 'go on from an earlier page')
    .option('--json', 'print JSON');
}

async function list<T>(
  what: string,
  words: string[],
  { json, ...options }: Options,
  row: (item: T, isSearch: boolean) => Record<string, Cell>,
): Promise<void> {
  const search = [options.search ?? [], words].flat().join(' ') || undefined;
  const query = queryOf({ ...options, search });
  const page = await callApi<Page<T> & Pick<FailurePage, 'totalIsCapped'>>('GET', `/v1/${what}`, { query });
  if (json) return printJson(page);
  const rows = page.items.map((item) => row(item, search !== undefined));
  if (!rows[0]) return say([`No ${what}.`, ...(await unknownNames(options))].join(' '));
  printTable(Object.keys(rows[0]), rows.map(Object.values));
  const total = `${page.totalIsCapped ? 'more than ' : ''}${page.total}`;
  if (page.nextCursor) say(`${rows.length} of ${total}. For more, add --cursor ${page.nextCursor}`);
}

const MOST_NAMES = 20;

/** A filter needs a name's exact spelling. */
async function unknownNames(filters: Filters): Promise<string[]> {
  const given = (['source', 'target', 'assignee'] as const).filter((filter) => filters[filter] !== undefined);
  if (given.length === 0) return [];
  const values = await callApi<FilterValues>('GET', '/v1/filters');
  return given.flatMap((filter) => {
    const [name = '', known] = [filters[filter], values[`${filter}s`]];
    if (known.length === 0 || known.includes(name)) return [];
    const alike = known.filter((each) => each.toLowerCase().includes(name.toLowerCase()));
    return `For --${filter} there is: ${(alike.length > 0 ? alike : known).slice(0, MOST_NAMES).join(', ')}.`;
  });
}
