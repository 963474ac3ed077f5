import { useState } from 'preact/hooks';
import { errorText } from '../../../domain/failure.js';
import { isFinal } from '../../../domain/words.js';
import { FEATURES, makesCalls } from '../features.js';
import { link } from '../lib/address.js';
import { heading, STATUS_TONES } from '../lib/format.js';
import { useLive } from '../lib/hooks.js';
import { Badge, Card, Facts, JsonBlock, loaded, OutsideLink, PageHead, StatusBadge, Time } from '../parts/basics.js';
import type { Choice } from '../parts/choices.js';
import { ChoiceButtons, choicesFor } from '../parts/choices.js';
import { DecideOne, MARK_WARNING, PayloadDoubt } from '../parts/decide-one.js';
import { Diagnosis, Diff, Proposal } from '../parts/diagnosis.js';
import { Notes } from '../parts/notes.js';
import { Requests } from '../parts/requests.js';
import { Saga, Timeline } from '../parts/timeline.js';
import type { FailureView, Markup } from '../types.js';

export function Failure({ id }: { id: string }): Markup {
  const live = useLive<FailureView>(`failures/${id}`);
  const [asked, ask] = useState<{ choice: Choice; item: FailureView }>();
  return (
    <>
      {loaded(live, (item) => (
        <>
          <PageHead
            title={errorText(item.lastError ?? item.error)}
            above={
              <>
                {item.pendingBatch ? <Badge tone="busy">Decided</Badge> : <StatusBadge status={item.status} />}
                {item.severity === 'critical' && <Badge tone="bad">Critical</Badge>}
                <span class="quiet">{item.id}</span>
              </>
            }
          />
          <div class="columns">
            <div class="stack">
              <Standing item={item} onChoose={(choice) => ask({ choice, item })} />
              <Requests failure={item.id} />
              {FEATURES.map(({ cards }) => cards?.(item))}
              {item.analysis && <Diagnosis analysis={item.analysis} status={item.status} />}
              {item.diff.length > 0 && (
                <Card title="Changes to the payload">
                  <Diff diff={item.diff} />
                </Card>
              )}
              {item.saga && <Saga saga={item.saga} />}
              <Timeline item={item} />
            </div>
            <div class="stack">
              <About item={item} />
              <Reply error={item.lastError ?? item.error} />
              {item.payload !== null && (
                <Card title="Payload as received">
                  <JsonBlock value={item.payload} />
                </Card>
              )}
              <Notes path={`failures/${item.id}`} about={item} />
            </div>
          </div>
        </>
      ))}
      {asked && <DecideOne {...asked} onClose={() => ask(undefined)} />}
    </>
  );
}

function Standing({ item, onChoose }: { item: FailureView; onChoose(choice: Choice): void }): Markup {
  const { status, proposal, details, marked, attempts, saga, pendingBatch, waitingFor } = item;
  const obstacle = waitingFor && <p class="notice warn">{waitingFor}</p>;
  if (pendingBatch)
    return (
      <Card title="Decided" tone="busy" aside={<a href={link('batches')}>See or stop the batch</a>}>
        <p>
          {pendingBatch.by} has decided to {pendingBatch.decision} it with other items. It waits for its turn.
        </p>
        {obstacle}
      </Card>
    );
  const waits = status === 'awaiting_approval';
  const choices = choicesFor({
    waits,
    marked: marked && makesCalls(item),
    canEdit: makesCalls(item),
    isBetweenCalls: (status === 'queued' || status === 'recovering') && attempts.at(-1)?.finishedAt !== null,
    isDead: status === 'dead_lettered',
    canUndo: saga?.direction === 'forward' && !saga.problem && saga.steps.some(({ state }) => state === 'done'),
    proposals: proposal ? [proposal.kind] : [],
  });
  const deadline = proposal && (
    <span class="quiet">
      Expires <Time at={proposal.expiresAt} />
    </span>
  );
  const staying = isFinal(status) ? (saga?.notUndone ?? []) : [];
  return (
    <Card title={waits ? 'Needs a decision' : 'Where it stands'} tone={STATUS_TONES[status]} aside={deadline}>
      {proposal ? <Proposal proposal={proposal} /> : <p class="sentence">{details}</p>}
      {obstacle}
      {staying.length > 0 && (
        <p class="notice bad">
          The saga is half done. Still in effect: <strong>{staying.join(', ')}</strong>.
        </p>
      )}
      {choices.length > 0 && <PayloadDoubt item={item} besides={proposal?.reason ?? details} />}
      {marked && choices.length > 0 && <p class="notice warn">{MARK_WARNING}</p>}
      <ChoiceButtons choices={choices} count="one" proposal={proposal?.kind} onChoose={onChoose} />
    </Card>
  );
}

/** A message often says only that something was refused, and the body why. */
function Reply({ error: { body } }: { error: FailureView['error'] }): Markup {
  return body === undefined ? null : (
    <Card title="Body of the last error">
      <JsonBlock value={body} />
    </Card>
  );
}

function About({ item }: { item: FailureView }): Markup {
  const { source, target, fallback, category, severity, incidentId, temporalUrl } = item;
  const facts = {
    Source: <a href={link('failures', { source })}>{source}</a>,
    Target: fallback ? `${fallback}, in place of ${target}` : (item.saga && item.nextTarget) || target,
    Tenant: item.tenant && <a href={link('failures', { tenant: item.tenant })}>{item.tenant}</a>,
    Category: category && `${heading(category)}, ${severity} severity`,
    Incident: incidentId && <a href={link(`incidents/${incidentId}`)}>{incidentId}</a>,
    Received: <Time at={item.receivedAt} />,
    Replays: item.generation - 1,
    Key: item.idempotencyKey,
    Correlation: item.correlationId,
    ...Object.fromEntries(FEATURES.flatMap(({ facts }) => Object.entries(facts?.(item) ?? {}))),
    Temporal: temporalUrl && <OutsideLink url={temporalUrl}>Open in Temporal</OutsideLink>,
  };
  return (
    <Card title="About">
      <Facts facts={facts} />
    </Card>
  );
}
