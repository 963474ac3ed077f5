import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import { decodeText } from '../../domain/intake/decode.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../domain/json/value.js';

/** A part of an OpenAPI document, with the file that its references start from. */
export interface Located {
  node: JsonObject;
  file: string;
}

const MAX_HOPS = 32;

/** Reads OpenAPI documents and the local files that they refer to, each once. */
export class ApiFiles {
  private readonly contents = new Map<string, Json>();

  open(path: string): Located {
    const file = resolve(path);
    const node = this.read(file);
    if (!isObject(node) || !/^[23](?:\.|$)/.test(String(node.openapi ?? node.swagger)))
      throw new Error(`${file} is not an OpenAPI document: it has no "openapi: 3.x" or "swagger: 2.0"`);
    return { node, file };
  }

  /** What one `$ref` points at. */
  lookUp(ref: string, from: string): { node: Json; file: string; id: string } {
    if (/^(?:[a-z][a-z\d+.-]*:)?\/\//i.test(ref))
      throw new Error(`${from} refers to ${ref}, and Reprise fetches nothing. Bundle the document into local files`);
    const [path = '', pointer = ''] = ref.split('#').map(decodeURIComponent);
    const file = path ? resolve(dirname(from), path) : from;
    const keys = pointer.split('/').slice(1);
    let node: Json | undefined = pointer && keys.length === 0 ? undefined : this.read(file);
    for (const key of keys.map((each) => each.replaceAll('~1', '/').replaceAll('~0', '~')))
      node = valueAt(node, [Array.isArray(node) ? Number(key) : key]);
    if (node === undefined) throw new Error(`${from} refers to ${ref}, which does not exist`);
    return { node, file, id: `${file}#${pointer}` };
  }

  /** The object that stands here, or that a chain of references leads to. Anything else counts as empty. */
  follow(given: Json | undefined, from: string): Located {
    let [node, file] = [given, from];
    for (let hops = 0; isObject(node) && typeof node.$ref === 'string'; hops++) {
      if (hops === MAX_HOPS) throw new Error(`${from}: ${node.$ref} leads back to itself`);
      ({ node, file } = this.lookUp(node.$ref, file));
    }
    return { node: isObject(node) ? node : {}, file };
  }

  private read(file: string): Json {
    const content = this.contents.get(file) ?? readDocument(file);
    this.contents.set(file, content);
    return content;
  }
}

function readDocument(file: string): Json {
  try {
    const text = decodeText(readFileSync(file)).replace(/\r(?!\n)/g, '\n');
    try {
      // A document of many megabytes takes seconds as YAML.
      return JSON.parse(text);
    } catch {
      return parse(text, { merge: true, logLevel: 'error', maxAliasCount: 10_000 });
    }
  } catch (error) {
    throw new Error(`cannot read ${file}: ${(error as Error).message.split('\n')[0]}`);
  }
}

export function listIn(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}

export function membersIn(value: Json | undefined): [string, Json][] {
  return isObject(value) ? Object.entries(value) : [];
}
