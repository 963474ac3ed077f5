import type { z } from 'zod';
import type { ReportShape } from '../domain/intake/shape.js';
import type { Limits } from '../domain/pace/gate.js';
import type { Item } from '../domain/recovery/item.js';
import type { ConfigProblem } from './cross-checks.js';
import type { ConfigFile } from './schema.js';
import type { Target } from './target.js';

/** What a feature adds to reprise.yaml, and what follows from it. Its types go into `ConfigFile`. */
export interface ConfigPart {
  settings: z.ZodRawShape;
  /** What one source may say differently. */
  sourceSettings?: z.ZodRawShape;
  /** Dotted settings that name a file to be read later. They are given their full path. */
  filePaths?: string[];
  /** Whether the settings at this path are those of a target, whose `schema` may be a file. */
  isTarget?(path: PropertyKey[]): boolean;
  /** Settings that are text however much they look like a number, with a line break between the names of their path. */
  textSettings?: RegExp;
  check?(config: ConfigFile): Iterable<ConfigProblem>;
  /** The settings that decide what is done, for the policy's version. */
  policy?(config: ConfigFile): unknown;
  secrets?(config: ConfigFile): string[];
  /** The targets that it calls to undo something, which an item may therefore not be posted to. */
  undos?(config: ConfigFile): string[];
  /** A target that the file does not list, such as an n8n node. Its item may know more of it than its name tells. */
  target?(config: ConfigFile, name: string, item?: Item): Target | undefined;
  lane?(config: ConfigFile): Lane | undefined;
  /** In the order in which they are tried. */
  reportShapes?: ReportShape[];
}

/** An outside system that is no target, but is paced, paused and listed like one. */
export interface Lane {
  /** The kind of item that it serves. */
  kind: string;
  limits: Limits;
  idempotency: 'safe' | 'none';
  /** How long an item stays parked while it is down. */
  maxAgeMs: number;
  holds(item: Item): boolean;
}
