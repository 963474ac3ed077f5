import { tryParseJson } from '../../json/text.js';
import { entriesOf, isObject, type Json, textOf, valueAt } from '../../json/value.js';
import { parsed } from '../error-body.js';
import { asWords } from '../pick.js';
import { exception, fromBody, fromValue, type LetterFormat, notFailed } from './letter.js';

/** A job as `toJSON()` gives it, or as `asJSON()` and Redis do, with its values encoded once more. */
export const bullmq: LetterFormat = {
  name: 'bullmq',
  read(job) {
    if (!('data' in job && ('failedReason' in job || ('opts' in job && 'attemptsMade' in job)))) return undefined;
    const isEncoded = typeof job.stacktrace === 'string' || typeof job.returnvalue === 'string';
    const decoded = (value: Json = null): Json =>
      isEncoded && typeof value === 'string' ? (tryParseJson(value) ?? (value === 'null' ? null : value)) : value;
    const reason = decoded(job.failedReason);
    // BullMQ keeps the last failure's reason on a job that is waiting for another attempt, or got through in one.
    if (!asWords(reason) || decoded(job.returnvalue) !== null) throw notFailed('BullMQ has not given the job up');
    const made = Number(textOf(job.attemptsMade ?? job.atm));
    const allowed = Number(textOf(valueAt(parsed(job.opts ?? null), ['attempts'])));
    if (made < allowed && !job.finishedOn) throw notFailed('BullMQ will try the job again');
    const traces = decoded(job.stacktrace);
    const endedWell = made > 1 && Array.isArray(traces) && traces.length === made - 1;
    return {
      ...(typeof job.data === 'string' ? fromBody(job.data) : fromValue(job.data ?? null)),
      ...(endedWell && { payloadDoubt: "The job's last attempt left no error, so it may have succeeded." }),
      error: exception(reason),
      id: [textOf(job.id), textOf(job.timestamp)],
      time: job.timestamp,
      name: job.name === '__default__' ? undefined : job.name,
    };
  },
};

export const sidekiq: LetterFormat = {
  name: 'sidekiq',
  read(job) {
    if (!asWords(job.jid) || !Array.isArray(job.args)) return undefined;
    const wrapped = job.wrapped ? valueAt(job.args, [0, 'arguments']) : undefined;
    const args = Array.isArray(wrapped) ? wrapped.map(withoutMarkers) : job.args;
    return {
      ...fromValue(onlyObject(args) ?? args),
      error: exception(job.error_message, job.error_class),
      id: [job.jid],
      time: job.created_at ?? job.failed_at,
      name: job.wrapped ?? job.class,
    };
  },
};

/** Active Job notes in each hash which of its keys were symbols. */
function withoutMarkers(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutMarkers);
  if (!isObject(value)) return value;
  const own = entriesOf(value).filter(([key]) => !/^_aj_(?:symbol_keys|ruby2_keywords|hash_with_\w+)$/.test(key));
  return Object.fromEntries(own.map(([key, member]) => [key, withoutMarkers(member)]));
}

/** A task's record in the result backend. */
export const celery: LetterFormat = {
  name: 'celery',
  read(task) {
    const { status, result, task_id: id, args, kwargs } = task;
    if (!asWords(id) || !asWords(status) || !('result' in task || 'traceback' in task)) return undefined;
    if (status !== 'FAILURE') throw notFailed("the Celery task's status is not FAILURE");
    const said = isObject(result) ? result.exc_message : result;
    const words = [said ?? []].flat().map((part) => (isObject(part) ? fromValue(part).payload?.text : textOf(part)));
    const [listed, named] = [Array.isArray(args) ? args : [], isObject(kwargs) ? kwargs : {}];
    const payload = Object.keys(named).length === 0 ? onlyObject(listed) : listed.length === 0 ? named : undefined;
    return {
      ...(Array.isArray(args) || isObject(kwargs)
        ? fromValue(payload ?? { args: listed, kwargs: named })
        : { payloadDoubt: "Celery keeps a task's arguments only where result_extended is set." }),
      error: exception(words.join(', '), valueAt(result, ['exc_type'])),
      id: [id],
      time: task.date_done,
      name: task.name,
    };
  },
};

/** A job whose one argument is an object is that object's delivery. */
function onlyObject(args: Json[]): Json | undefined {
  return args.length === 1 && isObject(args[0]) ? args[0] : undefined;
}
