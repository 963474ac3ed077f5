import { longStep } from './run-activity.js';

export function analyseIncident(incidentId: string): Promise<void> {
  return longStep('analyseIncident', 'ask Claude about the incident', incidentId);
}

/** Returns how many it replayed. */
export function redriveDeadLetters(): Promise<number> {
  return longStep('redrive', 'replay dead letters of transient causes');
}

export function keepTokenAlive(target: string): Promise<void> {
  return longStep('keepTokenAlive', `renew the token for ${target}`, target);
}
