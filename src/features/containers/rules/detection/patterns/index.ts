import { COMPLAINTS } from './complaints.js';
import { EVICTED } from './eviction.js';
import { IMAGE_PULL } from './images.js';
import { HIGH_LATENCY } from './latency.js';
import { KILLED, OUT_OF_MEMORY } from './memory.js';
import { NODE_NOT_READY } from './nodes.js';
import type { PatternGroup } from './pattern.js';
import { PROBE_FAILURE } from './probes.js';
import { REPLICA_MISMATCH, REPLICA_ROWS } from './replicas.js';
import { CRASH_LOOP } from './restarts.js';
import { SCHEDULING_BLOCKED } from './scheduling.js';

/** The first group that matches wins, so causes stand before their effects. */
export const PATTERN_GROUPS: PatternGroup[] = [
  IMAGE_PULL,
  EVICTED,
  OUT_OF_MEMORY,
  SCHEDULING_BLOCKED,
  NODE_NOT_READY,
  PROBE_FAILURE,
  CRASH_LOOP,
  REPLICA_MISMATCH,
  REPLICA_ROWS,
  HIGH_LATENCY,
  ...COMPLAINTS,
  KILLED,
];
