import { setTimeout as sleep } from 'node:timers/promises';
import { type Api, isPassing, RepriseError } from './api.js';
import type { Spool } from './spool.js';
import type { Receipt } from './types.js';

/** With no spool, the caller waits through these. */
const PAUSES_MS = [200, 1000, 2000];
const FLUSH_EVERY_MS = 5000;

/** Sees each report to Reprise or into the spool, or else throws. Every report has a key, so it may be sent again. */
export class Reporter {
  private readonly sending = new Set<string>();
  private flushing?: Promise<number>;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly api: Api,
    private readonly spool: Spool | undefined,
    private readonly onError: (error: Error) => void,
  ) {
    if (!spool) return;
    const flush = (): void => void (this.flushing ?? this.flush().catch(onError));
    this.timer = setInterval(flush, FLUSH_EVERY_MS).unref();
    flush();
  }

  async send(report: string): Promise<Receipt> {
    // On the disk first, so that it outlives a process that is killed while it waits for Reprise.
    const path = await this.spool?.add(report).catch((error: Error) => void this.onError(error));
    if (!path) return this.insist(report);
    this.sending.add(path);
    try {
      const receipt = await this.post(report);
      await this.spool?.remove(path).catch(this.onError);
      return receipt;
    } catch (error) {
      if (isPassing(error)) return { id: null, spooled: true };
      await this.spool?.remove(path);
      throw error;
    } finally {
      this.sending.delete(path);
    }
  }

  /** Resolves with how many are left. */
  flush(): Promise<number> {
    const earlier = this.flushing;
    const flushing = (async (): Promise<number> => {
      await earlier?.catch(() => {});
      return this.spool ? this.sendAll(this.spool) : 0;
    })().finally(() => {
      if (this.flushing === flushing) this.flushing = undefined;
    });
    this.flushing = flushing;
    return flushing;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.flush().catch(this.onError);
  }

  private async sendAll(spool: Spool): Promise<number> {
    for (const path of await spool.paths()) {
      const report = this.sending.has(path) ? undefined : await spool.read(path);
      if (report === undefined) continue;
      try {
        await this.post(report);
        await spool.remove(path);
      } catch (error) {
        if (!(error instanceof RepriseError)) throw error;
        // Anything else may pass with another token, config or URL.
        const isForGood = [400, 409, 413].includes(error.status ?? 0);
        if (isForGood) await spool.setAside(path);
        const fate = isForGood ? `The report is set aside as ${path}.refused.` : 'Reports stay in the spool.';
        this.onError(new RepriseError(`${error.message} ${fate}`, error.status));
        if (!isForGood && error.status !== 403) break;
      }
    }
    return (await spool.paths()).length;
  }

  private async insist(report: string): Promise<Receipt> {
    for (const pauseMs of PAUSES_MS) {
      try {
        return await this.post(report);
      } catch (error) {
        if (!isPassing(error)) throw error;
      }
      await sleep(pauseMs);
    }
    return this.post(report);
  }

  private async post(report: string): Promise<Receipt> {
    const { id } = await this.api.ask<{ id: string }>('/v1/failures', 'id', report);
    return { id };
  }
}
