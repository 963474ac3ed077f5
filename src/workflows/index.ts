export { sendCanary, sendDigest } from '../features/alerts/workflows.js';
export { backfillN8n, draftFix, rollBackFix } from '../features/n8n/workflows.js';
export { analyseIncident, keepTokenAlive, redriveDeadLetters } from './maintenance.js';
export { notifySender } from './notify-sender.js';
export { recoverFailure } from './recover-failure.js';
