import { readFile } from 'node:fs/promises';
import type { KubernetesSettings } from '../../config.js';
import { RemedyRefused } from '../../rules/remedies/errors.js';
import { callRuntime } from '../call.js';

export interface Body {
  type: 'json' | 'merge-patch+json' | 'strategic-merge-patch+json' | 'json-patch+json';
  value: unknown;
}

/** The token and the certificate are read for each call, since the kubelet rotates them. */
export async function callKubernetes<T>(
  settings: KubernetesSettings,
  method: string,
  path: string,
  body?: Body,
): Promise<T> {
  const token = settings.token ?? (await readSetting(settings, 'tokenFile'));
  const ca = await readSetting(settings, 'caFile');
  const headers = {
    accept: 'application/json',
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body && { 'content-type': `application/${body.type}` }),
  };
  const url = settings.url.replace(/\/+$/, '') + path;
  const request = { method, url, headers, body: body && JSON.stringify(body.value) };
  return callRuntime('Kubernetes', request, settings.timeout, { ca });
}

async function readSetting(settings: KubernetesSettings, name: 'tokenFile' | 'caFile'): Promise<string | undefined> {
  const file = settings[name];
  try {
    return file && (await readFile(file, 'utf8')).trim();
  } catch (error) {
    throw new RemedyRefused(
      `Cannot read containers.kubernetes.${name}: ${(error as Error).message}. Outside a cluster, set url, tokenFile and caFile.`,
    );
  }
}
