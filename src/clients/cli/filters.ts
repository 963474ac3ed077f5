import type { Command } from 'commander';
import ms, { type StringValue } from 'ms';

export interface Filters {
  status?: string;
  source?: string;
  target?: string;
  tenant?: string;
  category?: string;
  incident?: string;
  since?: string;
  until?: string;
  assignee?: string;
  search?: string;
}

/** `2h` means two hours ago. Anything else is left for the service to read as a time. */
export function moment(text: string): string {
  const ago = /^\d+(\.\d+)? ?[a-z]{1,7}$/i.test(text) ? ms(text as StringValue) : undefined;
  return ago === undefined ? text : new Date(Math.max(0, Date.now() - ago)).toISOString();
}

export function withFilters(command: Command): Command {
  return command
    .option('--status <statuses>', 'only these statuses, joined by commas')
    .option('--source <name>', 'only this source')
    .option('--target <name>', 'only this target')
    .option('--tenant <name>', 'only this tenant')
    .option('--category <categories>', 'only these categories, joined by commas')
    .option('--since <time>', 'from this time on: ISO 8601, or an age such as 2h', moment)
    .option('--until <time>', 'before this time', moment)
    .option('--assignee <name>', 'only what is assigned to this name')
    .option('-q, --search <words>', 'only what holds all these words, such as an email address or an order number');
}

/** The filters as the API names them. */
export function queryOf<Options extends Filters>({
  search,
  ...rest
}: Options): Omit<Options, 'search'> & { q?: string } {
  return { ...rest, q: search };
}
