import type { Commands } from '../../../features/feature.js';
import { FEATURES } from '../../../features/index.js';
import { approvalCommands } from './approvals.js';
import { batchCommand } from './batch.js';
import { classifyCommand } from './classify.js';
import { decideCommands } from './decide.js';
import { doctorCommand } from './doctor.js';
import { eraseCommands } from './erase.js';
import { evalCommand } from './eval.js';
import { exportCommand } from './export.js';
import { initCommand } from './init.js';
import { listCommands } from './list.js';
import { mcpCommand } from './mcp.js';
import { reloadCommand } from './reload.js';
import { repairCommands } from './repairs.js';
import { requestCommands } from './requests.js';
import { runCommands } from './run.js';
import { shadowCommand } from './shadow.js';
import { showCommand } from './show.js';
import { statsCommand } from './stats.js';
import { submitCommand } from './submit.js';
import { targetCommands } from './targets.js';
import { verdictCommands } from './verdicts.js';

/** In the order of `reprise --help`. A command imports what is heavy only when it runs, so that the others start fast. */
export const COMMANDS: Commands[] = [
  runCommands,
  initCommand,
  doctorCommand,
  reloadCommand,
  submitCommand,
  listCommands,
  showCommand,
  statsCommand,
  exportCommand,
  decideCommands,
  approvalCommands,
  batchCommand,
  requestCommands,
  repairCommands,
  verdictCommands,
  targetCommands,
  eraseCommands,
  shadowCommand,
  classifyCommand,
  evalCommand,
  ...FEATURES.flatMap(({ commands = [] }) => commands),
  mcpCommand,
];
