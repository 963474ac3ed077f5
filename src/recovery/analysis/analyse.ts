import type { Verdict } from '../../domain/classify/verdict.js';
import { parseJson } from '../../domain/json/text.js';
import { type Analysis, stillHolds } from '../../domain/recovery/advice.js';
import { currentError, currentPayload, currentTarget, type Item } from '../../domain/recovery/item.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import { askClaude, type Question } from '../../services/claude/ask.js';
import { claimAnalysis, findIncident, type Incident, latestItemId, storeAnalysis } from '../../store/incidents.js';
import { findItem } from '../../store/items.js';
import { addTask } from '../../store/tasks.js';
import { type Deps, notFound, Refusal } from '../deps.js';
import { firstOf } from '../extension.js';
import { forRun, stepAfter } from '../item-transaction.js';
import { advance } from '../lifecycle/advance.js';
import { throughOutage } from '../outage.js';
import { analysisByRules } from './by-rules.js';
import { analysisLeaseMs } from './consult.js';
import { historyOf } from './history.js';
import { withModel } from './models.js';

/** An item asks Claude about its incident, for all the others in it too. */
export async function analyse(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, result: item } = await forRun(deps, ticket, async (txn) => txn.item);
  if (!item) return step;
  const incident = await findIncident(deps.db, item.incidentId ?? '');
  if (incident && !stillHolds(incident.analysis, deps.now())) await study(deps, incident, item, item.id, signal);
  return stepAfter(deps, ticket, advance);
}

/** A person wants a new analysis. A worker makes it, since only workers need hold the key. */
export async function requestAnalysis({ db, now }: Deps, incidentId: string): Promise<void> {
  if (!(await findIncident(db, incidentId))) throw notFound('incident', incidentId);
  if (!(await latestItemId(db, incidentId))) throw new Refusal(409, 'All its items have moved to other incidents.');
  const summary = `Ask Claude about ${incidentId}`;
  const task = { kind: 'start' as const, workflowType: 'analyseIncident', args: [incidentId], summary };
  await addTask(db, `${incidentId}-analysis`, task, now());
}

export async function analyseOnDemand(deps: Deps, incidentId: string, signal: AbortSignal): Promise<void> {
  const incident = await findIncident(deps.db, incidentId);
  const item = await findItem(deps.db, (await latestItemId(deps.db, incidentId)) ?? '');
  if (incident && item) await study(deps, incident, item, incidentId, signal);
}

async function study(deps: Deps, incident: Incident, item: Item, analyst: string, signal: AbortSignal): Promise<void> {
  const { db, config, now } = deps;
  const claim = { analyst, until: now() + analysisLeaseMs(config), replacing: incident.analysis };
  if (!(await db.transaction((tx) => claimAnalysis(tx, incident.id, claim, now())))) return;

  const question = await questionAbout(deps, incident, item);
  const asking = { incidentId: incident.id, holder: analyst, signal };
  const heard = await withModel(deps, asking, (model) => askClaude(model, question));
  // With no analysis stored, the item's next step is to ask again.
  if ('problem' in heard && heard.isBusy && analyst === item.id) return;
  let analysis: Analysis;
  if ('answer' in heard) {
    analysis = { ...heard.answer.advice, by: 'claude', model: heard.model, at: now(), failureId: item.id };
  } else {
    const note = `Claude gave no answer (${heard.problem}), so the rules carry on alone.`;
    const earlier = incident.analysis?.by === 'claude' ? incident.analysis : undefined;
    analysis = earlier ? { ...earlier, note, at: now() } : analysisByRules(deps, question.verdict, note, now());
  }
  const settles =
    analysis.by === 'claude' && !question.verdict.settled && analysis.confidence >= config.claude.minConfidence;
  await throughOutage(() => storeAnalysis(db, incident.id, analysis, settles ? analysis.category : undefined), signal);
}

async function questionAbout(deps: Deps, incident: Incident, item: Item): Promise<Question> {
  const { config } = deps;
  const name = currentTarget(item) ?? '';
  const target = config.target(name, item);
  const payload = currentPayload(item);
  return {
    source: item.source,
    target: target && {
      name,
      method: target.method,
      purpose: target.purpose,
      schema: target.schema,
      runbook: target.runbook,
      protect: target.protect,
    },
    error: currentError(item),
    payload: payload === undefined ? undefined : parseJson(payload),
    verdict: item.verdict as Verdict,
    history: await historyOf(deps, incident),
    passages: await firstOf(deps, ({ passagesOn }) => passagesOn?.(deps, incident)),
    secrets: config.secrets,
  };
}
