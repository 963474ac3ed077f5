import type { Verdict } from '../../../domain/classify/verdict.js';
import { tryParseJson } from '../../../domain/json/text.js';
import { secretValues } from '../../../domain/mask/mask.js';
import { textMasker } from '../../../domain/mask/text.js';
import { currentError, type Item, proposalOf } from '../../../domain/recovery/item.js';
import { describeStep } from '../../../domain/repair/steps.js';
import { analysisByRules } from '../../../recovery/analysis/by-rules.js';
import type { Deps } from '../../../recovery/deps.js';
import { fixerOf } from '../../../recovery/extension.js';
import { giveWay } from '../../../recovery/share.js';
import { boundText } from '../../../services/http/bound.js';
import { findIncident } from '../../../store/incidents.js';
import { findItem } from '../../../store/items.js';
import { countFailures } from '../../../store/listing.js';
import type { Ask, IncidentStory } from '../rules/incident-message.js';
import { percent } from '../rules/message.js';
import { reasonOf } from '../rules/need.js';
import type { IncidentOccasion } from '../rules/timing.js';
import type { OpenIncident } from '../store/incident-alerts.js';
import type { Shown } from '../store/messages.js';
import { type AskTally, tallyAsks } from '../store/notices.js';
import { knownSecrets } from './raise.js';

/** So much fits, whole, into the shortest message of any channel that has buttons. */
const MOST_ASKS = 3;
const MAX_REASON_CHARS = 350;
const MAX_REPAIR_CHARS = 350;
const MAX_ADVICE_CHARS = 500;

/** What there is to tell of an incident, and what the buttons may then decide. Nothing where no item needs anyone. */
export async function storyOf(
  deps: Deps,
  open: OpenIncident,
  occasion: IncidentOccasion,
): Promise<{ story: IncidentStory; shown: Shown } | undefined> {
  const { db, config, claude, now } = deps;
  const { incidentId } = open;
  const incident = await findIncident(db, incidentId);
  const leads = ({ escalated }: AskTally): number => Number(escalated === (occasion === 'escalation'));
  const tallies = (await tallyAsks(db, incidentId)).sort((a, b) => leads(b) - leads(a));
  // A change to a workflow is approved by itself, and never along with anything else.
  const fix = occasion === 'escalation' ? undefined : tallies.find(isFix);
  const listed = fix ? [fix] : tallies.filter((tally) => !isFix(tally)).slice(0, MOST_ASKS);
  const told: { tally: AskTally; item: Item }[] = [];
  for (const tally of listed) {
    const item = await findItem(db, tally.failureId);
    if (item?.status === (tally.escalated ? 'dead_lettered' : 'awaiting_approval')) told.push({ tally, item });
  }
  const [lead] = told;
  if (!incident || !lead) return undefined;

  const secrets = [knownSecrets(config)];
  for (const text of new Set(told.flatMap(({ item }) => [item.payload, item.patchedPayload]))) {
    await giveWay();
    secrets.push(secretValues(tryParseJson(text ?? '') ?? null));
  }
  await giveWay();
  const mask = textMasker(secrets.flat());
  const fit = (text: string, maxChars: number): string => boundText(mask(text), maxChars);
  const { cause, nextStep, by, confidence } =
    incident.analysis ?? analysisByRules(deps, lead.item.verdict as Verdict, '', now());
  const asks = told.map(({ tally: { items, marked, escalated }, item }): Ask => {
    const proposal = proposalOf(item);
    return {
      ...{ items, marked, failureId: item.id, expiresAt: proposal?.expiresAt },
      kind: proposal?.kind ?? (escalated ? 'escalated' : 'parked'),
      reason: fit(reasonOf(item), MAX_REASON_CHARS),
      repair: proposal?.repair && fit(proposal.repair.steps.map(describeStep).join('; '), MAX_REPAIR_CHARS),
    };
  });
  const story: IncidentStory = {
    // What was escalated may have been dealt with since, as during a mute.
    occasion: occasion === 'escalation' && !lead.tally.escalated ? 'summary' : occasion,
    incident: { ...incident, title: fit(incident.title, MAX_REASON_CHARS) },
    diagnosis: {
      cause: fit(cause, MAX_ADVICE_CHARS),
      nextStep: fit(nextStep, MAX_ADVICE_CHARS),
      by: by === 'claude' ? `Claude, ${percent(confidence)} sure` : 'the rules',
    },
    error: fit(currentError(lead.item).message, MAX_REASON_CHARS),
    asks: asks as IncidentStory['asks'],
    others: tallies.filter((tally) => !listed.includes(tally)).reduce((sum, { items }) => sum + items, 0),
    working: await countFailures(db, { incident: incidentId, status: ['queued', 'recovering'] }),
    untold: open.untold,
    lastedMs: now() - ((occasion === 'surge' ? open.surgeSince : open.waitingSince) ?? now()),
    canFix: !fix && claude !== undefined && fixerOf(deps).obstacle(lead.item, config) === undefined,
  };
  const shown: Shown = {
    incidentId,
    asks: told.map(({ tally }) => tally.ask),
    upTo: Math.max(...told.map(({ tally }) => tally.notice)),
    failureId: lead.item.id,
    notice: lead.tally.notice,
    proposalId: proposalOf(lead.item)?.id,
  };
  return { story, shown };
}

function isFix({ proposalKind }: AskTally): boolean {
  return proposalKind === 'fix_workflow';
}
