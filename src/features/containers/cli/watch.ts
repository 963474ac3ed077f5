import type { Command } from 'commander';
import { UsageError } from '../../../clients/cli/errors.js';
import { nameOf, unreadable } from '../../../clients/cli/input.js';
import { print, say } from '../../../clients/cli/output.js';
import type { Config } from '../../../config/schema.js';
import type { LogEvent } from '../logs/follow.js';
import type { Scanned, Scanner } from '../rules/detection/scanner.js';
import { rootCause } from '../rules/detection/symptom.js';
import { describeSkip, describeSkipped } from '../rules/detection/tally.js';

interface WatchOptions {
  workload?: string;
  fromStart?: boolean;
}

export function watchCommand(program: Command, loadConfig: () => Promise<Config>): void {
  program
    .command('watch')
    .description('Follow a log and post the container faults in it to the service')
    .argument('[file]', 'the log, followed through rotation; - for standard input', '-')
    .option('--workload <name>', 'whose log this is; its lines can then touch no other workload')
    .option('--from-start', 'read what the file already holds too')
    .action(async (file, options) => watch(file, options, await loadConfig()));
}

async function watch(
  file: string,
  { workload, fromStart = false }: WatchOptions,
  { containers }: Config,
): Promise<void> {
  const [{ readToken, serviceUrl }, { readEnvironment }, { Scanner }, { followFile, followStream }, { Outbox }] =
    await Promise.all([
      import('../../../config/access.js'),
      import('../../../config/environment.js'),
      import('../rules/detection/scanner.js'),
      import('../logs/follow.js'),
      import('../logs/outbox.js'),
    ]);
  const environment = readEnvironment();
  // A watch beside the container may have only the patterns, and then the service checks the name.
  if (workload === '' || (workload && containers?.workloads.size && !containers.workloads.has(workload)))
    throw new UsageError(`The config has no workload "${workload}". Check --workload and REPRISE_CONFIG.`);

  const stopper = new AbortController();
  const stop = stopper.signal;
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stopper.abort());
  const outbox = new Outbox({
    locate: () => ({
      url: serviceUrl(environment),
      token: readToken(environment, 'intake', 'operator'),
    }),
    workload,
    stop,
    warn: say,
    onRefused: (error) => {
      say(error.message);
      stopper.abort();
    },
  });
  const scanner = new Scanner(containers?.patterns ?? [], { multiline: true });
  const report = reporter();
  const onOpen = (): void => say(`Watching ${nameOf(file)}.`);
  if (file === '-') onOpen();
  try {
    for await (const event of file === '-'
      ? followStream(process.stdin, stop)
      : followFile(file, { fromStart, stop, onOpen })) {
      await outbox.add(report(entriesOf(event, scanner)));
    }
  } catch (error) {
    throw unreadable(file, error);
  } finally {
    await outbox.add(report(scanner.end()));
    await outbox.drain();
  }
  const lost = outbox.lost > 0 ? `Could not post ${outbox.lost}.` : undefined;
  say(
    [`Entries read: ${scanner.tally.entries}, posted: ${outbox.sent}.`, lost, describeSkipped(scanner.tally)]
      .filter(Boolean)
      .join(' '),
  );
  if (lost) process.exitCode = 1;
}

function entriesOf(event: LogEvent, scanner: Scanner): Scanned[] {
  if (event === 'quiet') return scanner.pause();
  return event === 'rotated' ? scanner.end() : scanner.push(event);
}

/** Prints each fault, and the first skip of each kind. Returns the entries to post. */
function reporter(): (entries: Scanned[]) => string[] {
  const told = new Set<string>();
  return (entries) =>
    entries.flatMap(({ text, symptoms, skipped }) => {
      if (skipped && !told.has(skipped)) {
        told.add(skipped);
        say(`Skipped an entry: ${describeSkip(skipped)}. Others like it are only counted.`);
      }
      const cause = rootCause(symptoms);
      if (cause) print(JSON.stringify({ class: cause.class, rule: cause.rule, subject: cause.subject }));
      return cause ? [text] : [];
    });
}
