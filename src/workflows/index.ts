export { analyseIncident, keepTokenAlive, redriveDeadLetters } from './maintenance.js';
export { notifySender } from './notify-sender.js';
export { recoverFailure } from './recover-failure.js';
