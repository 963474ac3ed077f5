import type { FailureView } from '../../src/recovery/views/failure.js';
import type { FakeClaude } from '../support/fake-claude.js';
import type { Listener } from './listener.js';
import type { SteppedService } from './service.js';
import type { Operation, Settings } from './setup.js';
import type { World } from './world.js';

/** A value that is in every payload, and one that only Claude ever says. */
export const PRIVATE = 'dana@private.example';
export const INVENTED = 424_242;

/** What the test itself knows of an item. */
export interface Posted {
  id: string;
  ref: string;
  kind: 'payment' | 'order' | 'update';
  /** Each payload that the sender or a person has chosen for it. */
  payloads: Record<string, unknown>[];
  /** How often a person who saw it marked has told Reprise to go on all the same. */
  risksAccepted: number;
  mayOverwrite?: boolean;
  /** A person has turned it back although it was shipped, which has no undo. */
  mayStayShipped?: boolean;
}

export interface Model {
  service: SteppedService;
  world: World;
  listener: Listener;
  claude: FakeClaude;
  settings: Settings;
  /** The settings of the second worker, while a rolling restart has not reached it. */
  isRolling: boolean;
  posted: Posted[];
  /** Pages that people have open, and decisions that they have sent. Either may be acted on much later. */
  pages: FailureView[];
  sent: (() => Promise<unknown>)[];
  frozen: (() => Promise<void>)[];
  paused: Set<Operation>;
  /** Calls before this one have been checked. */
  checkedCalls: number;
  random: { next(): number; pick<T>(choices: readonly T[]): T };
}
