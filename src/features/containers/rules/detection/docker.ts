import { isObject, type JsonObject, valueAt } from '../../../../domain/json/value.js';
import { firstText, numberAt, textAt } from './fields.js';
import { merged } from './subject.js';
import type { FaultClass, Symptom } from './symptom.js';

const EVENTS = new Map<string, FaultClass>([
  ['oom', 'oom_killed'],
  ['health_status: unhealthy', 'probe_failure'],
]);

/** A line of `docker events`, the output of `docker inspect`, or its `State`. */
export function isDockerObject(object: JsonObject): boolean {
  return (
    isObject(object.Actor) ||
    isObject(object.State) ||
    ('OOMKilled' in object && 'Running' in object) ||
    'FailingStreak' in object ||
    isObject(object.Health) ||
    isCheckResult(object)
  );
}

/** An element of a container's `Health.Log`. */
function isCheckResult(object: JsonObject): boolean {
  return ['Start', 'End', 'ExitCode', 'Output'].every((field) => field in object);
}

export function readDockerObject(object: JsonObject): Symptom[] {
  const [faultClass, evidence] = faultOf(object) ?? [];
  if (!faultClass || !evidence) return [];
  const container = (textAt(object, 'Actor', 'Attributes', 'name') ?? textAt(object, 'Name'))?.replace(/^\//, '');
  const seconds = numberAt(object, 'time');
  return [
    {
      class: faultClass,
      rule: 'docker-state',
      evidence,
      subject: merged({ container }),
      namedIn: 'fields',
      occurredAt: seconds && seconds * 1000,
    },
  ];
}

function faultOf(object: JsonObject): [FaultClass, string] | undefined {
  const action = firstText(object, ['Action', 'status']) ?? '';
  const announced = EVENTS.get(action.toLowerCase());
  if (announced) return [announced, `Docker event: ${action}`];
  const state = object.State ?? object;
  const exitCode = numberAt(state, 'ExitCode');
  if (isCheckResult(object) && exitCode) return ['probe_failure', `A health check ended with exit code ${exitCode}`];
  if (valueAt(state, ['OOMKilled']) === true) return ['oom_killed', 'The container was killed for lack of memory'];
  if (valueAt(state, ['Restarting']) === true && exitCode)
    return ['crash_loop', `The container is restarting after exit code ${exitCode}`];
  // Docker marks every stopped container that has a health check as unhealthy.
  const isUnhealthy =
    (textAt(state, 'Health', 'Status') ?? textAt(state, 'Status')) === 'unhealthy' &&
    valueAt(state, ['Running']) !== false;
  return isUnhealthy ? ['probe_failure', 'The container is unhealthy'] : undefined;
}
