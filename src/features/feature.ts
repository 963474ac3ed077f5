import type { ScheduleOptions } from '@temporalio/client';
import type { Command } from 'commander';
import type { z } from 'zod';
import type { Check } from '../clients/cli/doctor/checks.js';
import type { Route } from '../clients/http/route.js';
import type { Tool } from '../clients/mcp/tool.js';
import type { ConfigPart } from '../config/part.js';
import type { Config } from '../config/schema.js';
import type { Deps } from '../recovery/deps.js';
import type { Extension } from '../recovery/extension.js';
import type { FailureView, ProposalView } from '../recovery/views/failure.js';

/**
 * All that a feature adds to the core. Each process loads only the parts that it needs, so `reprise --help` loads none.
 * A feature's workflows are the exports of its `workflows.ts`, which the build adds to the bundle.
 */
export interface Feature {
  commands?: Commands[];
  /** For `reprise show`: lines among the item's facts, and sections after them. */
  facts?(item: FailureView): Record<string, string | null>;
  printSections?(item: FailureView): void;
  /** Lines under the reason of a proposal of its own, which is then printed in full. */
  explainProposal?(proposal: ProposalView): string[];
  load: { [Name in keyof Parts]?: () => Promise<Parts[Name]> };
}

export type Commands = (program: Command, loadConfig: () => Promise<Config>) => void;

export interface Parts {
  config: ConfigPart;
  recovery: Extension;
  http: HttpPart;
  worker: WorkerPart;
  /** For `reprise doctor`. */
  checks(config: Config): Check[];
  /** For `reprise mcp`. */
  tools: Tool[];
}

/** That part of every feature which has one. A feature is given this, since importing the list would make a circle. */
export type LoadParts = <Name extends keyof Parts>(name: Name) => Promise<Parts[Name][]>;

export interface HttpPart {
  routes: Route[];
  /** What it adds to an item's view and to a proposal's, for /openapi.json. */
  itemFields?: z.ZodRawShape;
  proposalFields?: z.ZodRawShape;
}

export interface WorkerPart {
  activities?(deps: Deps): object;
  schedules?(config: Config): Schedule[];
  /** Runs beside the workflows until the signal. */
  run?(deps: Deps, signal: AbortSignal, loadParts: LoadParts): Promise<void>;
}

export interface Schedule {
  name: string;
  /** An interval in milliseconds, or any spec of Temporal's. */
  when: number | ScheduleOptions['spec'];
  workflowType: string;
  args?: string[];
}
