import { isatty } from 'node:tty';
import { say } from '../output.js';

/** What a long-running command has started, to be stopped in reverse order however the command ends. */
export class Lifetime {
  private readonly stops: (() => unknown)[] = [];
  private readonly ending = new AbortController();
  private failure: unknown;
  /** What SIGHUP does, once the command has started. */
  onHangUp: (() => void) | undefined;

  onStop(stop: () => unknown): void {
    this.stops.push(stop);
  }

  /** Ends the command with an error if this part fails. */
  watch(part: Promise<unknown>): void {
    part.catch((error) => {
      this.failure ??= error;
      this.ending.abort();
    });
  }

  /** Between slow steps of starting, so that Ctrl-C is heeded there too. */
  checkpoint(): void {
    this.ending.signal.throwIfAborted();
  }

  /** Starts, waits for a signal, stops, and ends the process. */
  static async run(start: (lifetime: Lifetime) => Promise<void>): Promise<never> {
    const lifetime = new Lifetime();
    const { signal } = lifetime.ending;
    lifetime.heedSignals();
    try {
      await start(lifetime);
      if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
    } catch (error) {
      if (error !== signal.reason) lifetime.failure ??= error;
    }
    for (const stop of lifetime.stops.reverse()) {
      try {
        await stop();
      } catch (error) {
        say(`While stopping: ${(error as Error).message}`);
      }
    }
    if (lifetime.failure) say((lifetime.failure as Error).message);
    // A call that outlived the drain may still hold a socket. Its intent is in the ledger, so it is safe to leave.
    process.exit(lifetime.failure ? 1 : 0);
  }

  private heedSignals(): void {
    let firstAt: number | undefined;
    const onSignal = (): void => {
      // npm passes a terminal's Ctrl-C on, so one key press can arrive twice.
      if (firstAt !== undefined && performance.now() - firstAt > 1000) process.exit(1);
      if (firstAt === undefined) say('Stopping. Calls under way get up to 30 s; signal again to stop at once.');
      firstAt ??= performance.now();
      this.ending.abort();
    };
    for (const name of ['SIGINT', 'SIGTERM'] as const) process.on(name, onSignal);
    // A terminal that is closed sends SIGHUP too, and is no terminal from then on.
    const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
    process.on('SIGHUP', () => (terminals.every(isatty) ? this.onHangUp?.() : onSignal()));
  }
}
