import { useState } from 'preact/hooks';
import { FEATURES } from '../features.js';
import { link } from '../lib/address.js';
import { change } from '../lib/api.js';
import { counted, dollars, heading, number, STATUS_TONES } from '../lib/format.js';
import { useAction, useIsOperator, useLive } from '../lib/hooks.js';
import { Badge, Card, Facts, loaded, PageHead, Problem, StatusBadge, Time } from '../parts/basics.js';
import { Batch, StatusCounts } from '../parts/batch.js';
import type { Choice } from '../parts/choices.js';
import { ChoiceButtons, choicesFor } from '../parts/choices.js';
import { DecideMany } from '../parts/decide-many.js';
import { Diagnosis, Proposal } from '../parts/diagnosis.js';
import { Notes } from '../parts/notes.js';
import { FailureRows } from '../parts/rows.js';
import type { FailurePage, IncidentView, Markup, ProposalView } from '../types.js';

export function Incident({ id }: { id: string }): Markup {
  const live = useLive<IncidentView>(`incidents/${id}`);
  const [asked, ask] = useState<{ choice: Choice; proposal: ProposalView | null }>();
  return (
    <>
      {loaded(live, (incident) => (
        <>
          <PageHead
            title={incident.title}
            above={
              <>
                <StatusBadge status={incident.status} />
                <span class="quiet">{incident.id}</span>
              </>
            }
          />
          <div class="columns">
            <div class="stack">
              <Standing incident={incident} onChoose={(choice) => ask({ choice, proposal: incident.proposal })} />
              {incident.batches.slice(0, 3).map((batch) => (
                <Batch key={batch.id} batch={batch} />
              ))}
              <Diagnosis analysis={incident.analysis}>
                <AskClaude incident={incident} />
              </Diagnosis>
              {FEATURES.map(({ incidentCards }) => incidentCards?.(incident))}
              {incident.runbook && (
                <Card title="Runbook">
                  <pre>{incident.runbook}</pre>
                </Card>
              )}
              <Items id={id} />
            </div>
            <div class="stack">
              <About incident={incident} />
              <Notes path={`incidents/${id}`} about={incident} />
              <History incident={incident} />
            </div>
          </div>
        </>
      ))}
      {asked && <DecideMany {...asked} filter={{ incident: id }} onClose={() => ask(undefined)} />}
    </>
  );
}

function Standing({
  incident: { status, counts, proposal, marked, exampleId },
  onChoose,
}: {
  incident: IncidentView;
  onChoose(choice: Choice): void;
}): Markup {
  const waits = Boolean(counts.awaiting_approval);
  const all = choicesFor({ waits, isDead: Boolean(counts.dead_lettered), proposal: proposal?.kind });
  const choices = all.filter((choice) => choice !== 'edit');
  const example = choices.length > 0 && <a href={link(`failures/${exampleId}`)}>See one item</a>;
  return (
    <Card title={waits ? 'Needs a decision' : 'Where it stands'} tone={STATUS_TONES[status]} aside={example}>
      <div class="line">
        <StatusCounts counts={counts} />
      </div>
      {proposal && <Proposal proposal={proposal} />}
      {marked > 0 && choices.length > 0 && (
        <p class="notice warn">For {counted(marked, 'item')}, an earlier call may have taken effect.</p>
      )}
      <ChoiceButtons choices={choices} suffix=" all" onChoose={onChoose} />
    </Card>
  );
}

function AskClaude({ incident: { id, analysing } }: { incident: IncidentView }): Markup {
  const { problem, run } = useAction();
  if (!useIsOperator()) return null;
  return (
    <>
      <div>
        <button disabled={analysing} onClick={() => run(() => change(`incidents/${id}/analysis`))}>
          {analysing ? 'Claude is looking…' : 'Ask Claude for a new diagnosis'}
        </button>
      </div>
      <Problem text={problem} />
    </>
  );
}

function Items({ id }: { id: string }): Markup {
  const live = useLive<FailurePage>(`failures?incident=${id}&limit=5`);
  const all = live.data && <a href={link('failures', { incident: id })}>All {number(live.data.total)}</a>;
  return (
    <Card title="Latest items" aside={all}>
      {loaded(live, ({ items }) => (
        <FailureRows items={items} />
      ))}
    </Card>
  );
}

function About({ incident }: { incident: IncidentView }): Markup {
  const { source, target, category, severity, fields, spend } = incident;
  const facts = {
    Source: <a href={link('incidents', { source })}>{source}</a>,
    Target: target,
    Category: `${heading(category)}, ${severity} severity`,
    Fields: fields.join(', '),
    'First seen': <Time at={incident.firstSeenAt} />,
    'Last seen': <Time at={incident.lastSeenAt} />,
    Claude: spend.calls > 0 && `${dollars(spend.costUsd)} for ${counted(spend.calls, 'call')}`,
  };
  return (
    <Card title="About">
      <Facts facts={facts} />
    </Card>
  );
}

function History({ incident: { repairs, similar } }: { incident: IncidentView }): Markup {
  const tried = repairs.map(({ description, state, successes, failures, author }) => (
    <div class="note">
      <p class="sentence">
        {description} <Badge tone={state === 'proven' ? 'good' : 'plain'}>{heading(state)}</Badge>
      </p>
      <p class="quiet">
        By {author}. Worked for {number(successes)}, failed for {number(failures)}.
      </p>
    </div>
  ));
  const past = similar.map(({ id, title, resolution }) => (
    <div class="note">
      <a href={link(`incidents/${id}`)}>{title}</a>
      <p class="quiet">{resolution}</p>
    </div>
  ));
  return (
    <>
      {tried.length > 0 && <Card title="Repairs">{tried}</Card>}
      {past.length > 0 && <Card title="Similar incidents">{past}</Card>}
    </>
  );
}
