import type { DockerSettings } from '../../config.js';
import { callRuntime } from '../call.js';

/** The parts of an inspected container that remedies read. */
export interface Container {
  Id: string;
  Name: string;
  State: {
    Status: 'created' | 'running' | 'paused' | 'restarting' | 'removing' | 'exited' | 'dead';
    OOMKilled: boolean;
    ExitCode: number;
    StartedAt: string;
    Health?: { Status: 'none' | 'starting' | 'healthy' | 'unhealthy' };
  };
  Config?: { StopTimeout?: number };
  HostConfig: MemoryLimits;
}

export interface MemoryLimits {
  Memory: number;
  /** Memory and swap together. -1 is no limit. */
  MemorySwap: number;
}

/** The minor version of API 1 that this client is written against. */
const PREFERRED_VERSION = 44;
const DEFAULT_STOP_SECONDS = 10;

export class DockerApi {
  private prefix?: string;

  constructor(private readonly settings: DockerSettings) {}

  async inspect(container: string): Promise<Container> {
    return this.call('GET', `${await this.pathOf(container)}/json`);
  }

  async update(id: string, limits: MemoryLimits): Promise<void> {
    await this.call('POST', `${await this.pathOf(id)}/update`, limits);
  }

  /** The engine answers only once the container has stopped and started, which takes up to its own stop timeout. */
  async restart({ Id, Config }: Container): Promise<void> {
    const stopMs = Math.max(Config?.StopTimeout ?? DEFAULT_STOP_SECONDS, 0) * 1000;
    await this.call('POST', `${await this.pathOf(Id)}/restart`, undefined, stopMs);
  }

  /** Engines differ in both the oldest and the newest version that they speak. */
  private async pathOf(container: string): Promise<string> {
    if (!this.prefix) {
      const { ApiVersion, MinAPIVersion } = await this.call<{ ApiVersion?: string; MinAPIVersion?: string }>(
        'GET',
        '/version',
      );
      const minor = (version = `1.${PREFERRED_VERSION}`): number => Number(version.split('.')[1]);
      this.prefix = `/v1.${Math.min(minor(ApiVersion), Math.max(minor(MinAPIVersion), PREFERRED_VERSION))}`;
    }
    return `${this.prefix}/containers/${encodeURIComponent(container)}`;
  }

  private call<T>(method: string, path: string, body?: object, extraMs = 0): Promise<T> {
    const { socket, url = 'http://docker', timeout } = this.settings;
    const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const request = { method, url: url.replace(/\/+$/, '') + path, headers: {}, ...content };
    return callRuntime('Docker', request, timeout + extraMs, { socketPath: socket });
  }
}
