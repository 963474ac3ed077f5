import { setTimeout as sleep } from 'node:timers/promises';
import { plainJson } from '../../../services/http/decode.js';
import { isSuccess, send } from '../../../services/http/send.js';
import { textAt } from '../rules/detection/fields.js';

export interface OutboxOptions {
  /** Asked before each try, since the service may start after the watch, or move to another port. */
  locate: () => { url: string; token: string | undefined };
  workload?: string;
  warn: (message: string) => void;
  /** Stopping ends the retries. What is waiting still gets one try. */
  stop: AbortSignal;
  /** The service has refused in a way that no retry mends. */
  onRefused: (error: Error) => void;
}

interface Waiting {
  json: string;
  seenAt: number;
}

const MOST_WAITING_CHARS = 8_000_000;
const MOST_BATCH_CHARS = 200_000;
/** A batch is dated as a whole. */
const MOST_BATCH_SPAN_MS = 1000;
const TIMEOUT_MS = 10_000;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 10_000;

/** Posts entries to `POST /v1/signals` in order, and keeps the newest of them while the service is down. */
export class Outbox {
  sent = 0;
  lost = 0;
  private waiting: Waiting[] = [];
  private chars = 0;
  private failures = 0;
  private sending?: Promise<void>;
  private onProgress?: () => void;

  constructor(private readonly options: OutboxOptions) {}

  /** Waits for room while the service is merely slow, but never for one that is down: that would block the logger. */
  async add(entries: readonly string[]): Promise<void> {
    if (entries.length === 0) return;
    for (const entry of entries) {
      const json = JSON.stringify(entry);
      this.waiting.push({ json, seenAt: performance.now() });
      this.chars += json.length;
    }
    this.sending ??= this.sendAll();
    while (this.chars > MOST_WAITING_CHARS && this.failures === 0) {
      await new Promise<void>((resolve) => {
        this.onProgress = resolve;
      });
    }
    if (this.chars > MOST_WAITING_CHARS) this.lost += this.take(() => this.chars > MOST_WAITING_CHARS).length;
  }

  /** Resolves when nothing waits any more. */
  async drain(): Promise<void> {
    await this.sending;
  }

  private async sendAll(): Promise<void> {
    while (this.waiting.length > 0) {
      const [room, start] = [this.chars - MOST_BATCH_CHARS, this.waiting[0]?.seenAt ?? 0];
      const batch = this.take(({ seenAt }) => this.chars > room && seenAt - start < MOST_BATCH_SPAN_MS);
      try {
        await this.deliver(batch, start);
      } catch (error) {
        this.lost += batch.length + this.take(() => true).length;
        if (!this.options.stop.aborted) this.options.onRefused(error as Error);
      }
      this.onProgress?.();
    }
    this.sending = undefined;
  }

  private take(wanted: (entry: Waiting) => boolean): Waiting[] {
    let count = 0;
    for (const entry of this.waiting) {
      if (!wanted(entry)) break;
      this.chars -= entry.json.length;
      count++;
    }
    return this.waiting.splice(0, count);
  }

  private async deliver(batch: Waiting[], seenAt: number): Promise<void> {
    const { warn, stop } = this.options;
    for (let trouble = await this.post(batch, seenAt); trouble; trouble = await this.post(batch, seenAt)) {
      stop.throwIfAborted();
      if (this.failures === 0) warn(`${trouble} Faults are kept and sent when it is back.`);
      const delay = Math.min(FIRST_DELAY_MS * 2 ** this.failures++, LONGEST_DELAY_MS);
      this.onProgress?.();
      await sleep(delay, undefined, { signal: stop }).catch(() => {});
    }
    if (this.failures > 0) warn('The service is back.');
    this.failures = 0;
  }

  /** Returns what went wrong where a retry may mend it, and throws where not. */
  private async post(batch: Waiting[], seenAt: number): Promise<string | undefined> {
    const { locate, workload, warn } = this.options;
    const { url, token } = locate();
    const service = `The service at ${new URL(url).origin}`;
    const query = new URLSearchParams({
      ...(workload && { workload }),
      ageMs: String(Math.round(performance.now() - seenAt)),
    });
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const body = `[${batch.map(({ json }) => json).join(',')}]`;
    const exchange = await send({ method: 'POST', url: `${url}/v1/signals?${query}`, headers, body }, TIMEOUT_MS);
    if (!exchange.ok) return `${service} cannot be reached: ${exchange.error.message}.`;

    const { status, text } = exchange.reply;
    if (status >= 500 || status === 408 || status === 429) return `${service} answered ${status}.`;
    if (status === 401 || status === 403)
      throw new Error(`${service} wants an intake token. Check REPRISE_INTAKE_TOKEN.`);
    if (status === 413) {
      warn(`${service} refused ${batch.length} of the entries as too large.`);
      this.lost += batch.length;
    } else if (isSuccess(status)) this.sent += batch.length;
    else throw new Error(`${service} answered ${status}: ${textAt(plainJson(text), 'detail') ?? 'check REPRISE_URL.'}`);
    return undefined;
  }
}
