import { activities } from './activities.js';

export function analyseIncident(incidentId: string): Promise<void> {
  return activities.analyseIncident(incidentId, 'ask Claude about the incident');
}

/** Returns how many it replayed. */
export function redriveDeadLetters(): Promise<number> {
  return activities.redrive('replay dead letters of transient causes');
}

export function keepTokenAlive(target: string): Promise<void> {
  return activities.keepTokenAlive(target, `renew the token for ${target}`);
}
