import { stringifyJson } from '../json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../json/value.js';
import { anyOf } from '../patterns.js';
import type { AcceptedReply } from '../reply/read.js';
import { idIn } from './match.js';

/** A bulk API in Elasticsearch's manner names the action around each result. */
const ACTIONS = ['index', 'create', 'update', 'delete'];
/** Without one of these, a `status` may be a field of the stored record. */
const OF_A_REPLY = ['body', 'headers', 'error', 'errors', 'message', 'reason', 'detail'];
const FAILED_DEPENDENCY = 424;

const ROLLED_BACK = anyOf([
  { text: /rolled.?back/, example: 'all_or_none_operation_rolled_back' },
  { text: /(?:batch|transaction).(?:was.)?(?:aborted|cancell?ed)/, example: 'the batch was aborted' },
  { text: /"(?:is.?)?committed":false/, example: '{"committed":false}' },
]);

/** One item's result, as the reply that a call of its own would have had. */
export function replyOfEntry(result: Json, sent: Json, headers: Record<string, string>): AcceptedReply {
  const entry = withoutAction(result);
  if (!isObject(entry) || !OF_A_REPLY.some((name) => Object.hasOwn(entry, name)))
    return { status: 200, headers, body: entry };
  const status = ['status', 'statusCode', 'status_code'].flatMap((name) => statusAt(entry, sent, name) ?? [])[0];
  if (status === undefined) return { status: 200, headers, body: entry };
  const own = Object.entries(isObject(entry.headers) ? entry.headers : {}).flatMap(([name, value]) =>
    typeof value === 'object' ? [] : [[name.toLowerCase(), String(value)]],
  );
  const isWrapped = Object.hasOwn(entry, 'body') && (entry.body === null || isObject(entry.body));
  return { status, headers: { ...headers, ...Object.fromEntries(own) }, body: isWrapped ? entry.body : entry };
}

function withoutAction(result: Json): Json {
  const [only, ...others] = isObject(result) ? Object.entries(result) : [];
  return only && others.length === 0 && ACTIONS.includes(only[0]) && isObject(only[1]) ? only[1] : result;
}

function statusAt(entry: JsonObject, sent: Json, name: string): number | undefined {
  const value = nameOrNumber(entry[name]);
  return /^[245]\d\d$/.test(value) && value !== nameOrNumber(valueAt(sent, [name])) ? Number(value) : undefined;
}

function nameOrNumber(value: Json | undefined): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** A result less the members that only say which item it is about. In a refusal, an id would read as work done. */
export function withoutNames(body: Json | undefined, sent: Json, names: readonly string[]): Json | undefined {
  if (!isObject(body)) return body;
  const isName = ([name, value]: [string, Json]): boolean =>
    names.includes(name) || (idIn(body, name) !== undefined && String(value) === idIn(sent, name));
  return Object.fromEntries(Object.entries(body).filter((member) => !isName(member)));
}

/** Whether this says that work was given up for the sake of the whole call. The request's own words say nothing. */
export function saysRolledBack({ status, body }: Pick<AcceptedReply, 'status' | 'body'>, sent: Json): boolean {
  const says = (value: Json | undefined): boolean =>
    ROLLED_BACK.test(
      stringifyJson(value ?? null)
        .toLowerCase()
        .replace(/"[^"]{0,60}back":(?:false|null|0\b)/g, ''),
    );
  return status === FAILED_DEPENDENCY || (says(body) && !says(sent));
}

/** Whether a result has a positive sign of work, and not only no complaint. */
export function claimsSuccess({ status, body }: AcceptedReply): boolean {
  if (status !== 200) return status < 300;
  return (
    body === true || (isObject(body) && (body.success === true || body.ok === true || Boolean(body.id ?? body._id)))
  );
}
