import type { Config } from '../config/schema.js';
import type { Report } from '../domain/failure.js';
import type { Item } from '../domain/recovery/item.js';
import { failedTarget } from '../domain/recovery/saga.js';
import type { Db } from '../store/database.js';
import { findRouting } from '../store/intake.js';
import { Refusal } from './deps.js';
import { featureLaneOf } from './lanes.js';

/** The token behind a post. A list that it lacks sets no limit, but a limited token names only its `tenants`. */
export interface Sender {
  name: string;
  sources?: readonly string[];
  targets?: readonly string[];
  tenants?: readonly string[];
}

/** The one source whose items the tour delivers for a sender. */
const TOUR_SOURCE = 'tour';

/** Throws a Refusal unless the sender may cause every call that the report's item can lead to. */
export function checkReport(config: Config, sender: Sender, report: Report, item: Item): void {
  checkSource(config, sender, report.source);
  checkTenant(sender, report.tenant);
  const named = report.target ?? item.target;
  const steps = config.sagas.get(report.saga?.name ?? '')?.steps ?? [];
  // The sender's word that a step is completed is enough to have it undone, so a saga is allowed whole or not at all.
  const ofSaga = steps.flatMap(({ target, undo }) => [target, undo]);
  checkTargets(config, sender, ofSaga, 'saga');
  const through = [...config.lanes.values()].find(({ kind }) => kind === item.details.through);
  const lane = through ?? featureLaneOf(config, item);
  checkTargets(config, sender, [through ? undefined : named, lane?.limits.target], 'target');
  if (named !== undefined && named !== (item.progress.saga && failedTarget(item.progress.saga)))
    checkDirect(config, named);
  if (config.isTour && report.source !== TOUR_SOURCE && (steps.length > 0 || config.targets.has(named ?? ''))) {
    const message = `This is the tour, whose targets are made up. To try them, post with the source "${TOUR_SOURCE}". For real items, start Reprise beside your reprise.yaml.`;
    throw new Refusal(403, message, 'source');
  }
}

/** A duplicate's receipt, or its 409, tells of an item that another token may have posted. */
export async function refusalToTell(
  db: Db,
  config: Config,
  sender: Sender | undefined,
  id: string,
): Promise<Refusal | undefined> {
  if (!sender?.sources && !sender?.targets) return undefined;
  const held = await findRouting(db, id);
  if (!held || held.details.postedBy === sender.name) return undefined;
  const isInScope =
    hasSource(config, sender, held.source) && (held.target === undefined || hasTarget(sender, held.target));
  const message = `This repeats an item whose source or target the token ${sender.name} may not post to.`;
  return isInScope ? undefined : new Refusal(403, message);
}

function hasSource({ sources }: Config, sender: Sender, source: string): boolean {
  return sender.sources?.some((name) => sources.identity(name) === sources.identity(source)) ?? true;
}

function hasTarget(sender: Sender, target: string): boolean {
  return sender.targets?.includes(target) ?? true;
}

/** A tenant brings its credentials and a pace of its own, so a limited token has none unless it is given them. */
function checkTenant({ name, sources, targets, tenants }: Sender, tenant: string | undefined): void {
  if (tenants?.includes('*') || (tenants ? tenants.includes(tenant ?? '') : !tenant || !(sources ?? targets))) return;
  const message = tenants
    ? `The token ${name} may post only for the tenants that the config lists for it.`
    : `The token ${name} is limited, and may name no tenant. List its tenants in the config, or give it tenants: "*".`;
  throw new Refusal(403, message, 'tenant');
}

export function checkSource(config: Config, sender: Sender, source: string): void {
  if (hasSource(config, sender, source)) return;
  throw new Refusal(403, `The token ${sender.name} may post only as ${sender.sources?.join(', ')}.`, 'source');
}

export function checkTargets(config: Config, sender: Sender, names: (string | undefined)[], field: string): void {
  for (const first of names) {
    for (let name = first; name !== undefined; name = config.targets.get(name)?.fallback) {
      if (hasTarget(sender, name)) continue;
      // A name that the config does not know is the sender's own text, and is not quoted.
      const shown = config.targets.has(name) || config.lanes.has(name) ? name : 'a target';
      const role = name === first ? '' : `, the fallback of ${first}`;
      const message = `This can reach ${shown}${role}, which is not among the targets of the token ${sender.name}.`;
      throw new Refusal(403, message, field);
    }
  }
}

function checkDirect(config: Config, name: string): void {
  const target = config.targets.get(name);
  if (!target || (target.direct ?? !config.undos.has(name))) return;
  const why = target.direct === false ? 'has direct: false' : 'is an undo, and does not have direct: true';
  throw new Refusal(403, `The target ${name} ${why} in the config, so an item cannot be posted to it.`, 'target');
}
