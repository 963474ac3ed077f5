import { useState } from 'preact/hooks';
import { FEATURES, makesCalls } from '../features.js';
import { link } from '../lib/address.js';
import { change } from '../lib/api.js';
import { counted, dollars, heading, number, readableTitle, STATUS_TONES, total } from '../lib/format.js';
import { useAction, useIsOperator, useLive } from '../lib/hooks.js';
import { Mend, Repairs } from '../mend/mend.js';
import { ApprovalList, Suggestions } from '../parts/approvals.js';
import { Badge, Card, Facts, loaded, PageHead, Problem, Time } from '../parts/basics.js';
import { Batch, StatusCounts } from '../parts/batch.js';
import { type Choice, ChoiceButtons, choicesFor } from '../parts/choices.js';
import { DecideMany } from '../parts/decide-many.js';
import { Diagnosis, Proposal } from '../parts/diagnosis.js';
import { NoteList, Notes } from '../parts/notes.js';
import { FailureRows, IncidentBadge } from '../parts/rows.js';
import type {
  ApprovalsView,
  FailurePage,
  FailureView,
  IncidentView,
  LinkedIncident,
  Markup,
  ProposalKind,
  Status,
} from '../types.js';

export function Incident({ id }: { id: string }): Markup {
  const live = useLive<IncidentView>(`incidents/${id}`);
  const example = useLive<FailureView>(
    live.data?.exampleId ? `failures/${live.data.exampleId}` : undefined,
    60_000,
  ).latest;
  const isCalled = !example || makesCalls(example);
  const [asked, ask] = useState<{ choice: Choice; proposal?: ProposalKind }>();
  return (
    <>
      {loaded(live, (incident) => (
        <>
          <PageHead
            title={readableTitle(incident.title)}
            above={
              <>
                <IncidentBadge incident={incident} />
                {incident.severity === 'critical' && <Badge tone="bad">Critical</Badge>}
                <span class="quiet">{incident.id}</span>
              </>
            }
          />
          <div class="columns">
            <div class="stack">
              {incident.count > 0 && (
                <Standing
                  incident={incident}
                  isCalled={isCalled}
                  onChoose={(choice, proposal) => ask({ choice, proposal })}
                />
              )}
              <Linked title="Where its items went" incidents={incident.movedTo} />
              <Batches incident={incident} />
              <Mend
                incident={incident}
                hasItems={
                  isCalled &&
                  (example?.nextPayload ?? null) !== null &&
                  undecided(incident, 'awaiting_approval') + undecided(incident, 'dead_lettered') > 0
                }
              />
              <Diagnosis analysis={incident.analysis} status={incident.count > 0 ? incident.status : 'recovered'}>
                {incident.count > 0 && <AskClaude incident={incident} />}
              </Diagnosis>
              {FEATURES.map(({ incidentCards }) => incidentCards?.(incident))}
              {incident.runbook && (
                <Card title="Runbook">
                  <pre>{incident.runbook}</pre>
                </Card>
              )}
              {incident.count > 0 && <Items id={id} />}
            </div>
            <div class="stack">
              <About incident={incident} />
              <Notes path={`incidents/${id}`} about={incident} />
              <Linked title="Where its items came from" incidents={incident.cameFrom} withNotes />
              <Repairs repairs={incident.repairs} />
              <Approvals id={id} />
              <Similar incident={incident} />
            </div>
          </div>
        </>
      ))}
      {asked && <DecideMany {...asked} filter={{ incident: id }} onClose={() => ask(undefined)} />}
    </>
  );
}

function undecided({ counts, decided }: IncidentView, status: Status): number {
  return (counts[status] ?? 0) - (decided[status] ?? 0);
}

function Standing({
  incident,
  isCalled,
  onChoose,
}: {
  incident: IncidentView;
  isCalled: boolean;
  onChoose(choice: Choice, proposal?: ProposalKind): void;
}): Markup {
  const { status, counts, decided, proposal, marked, exampleId } = incident;
  const waiting = undecided(incident, 'awaiting_approval');
  const isDead = undecided(incident, 'dead_lettered') > 0;
  const proposals = waiting > 0 ? (Object.keys(incident.proposals) as ProposalKind[]) : [];
  const kind = proposals.length === 1 ? proposals[0] : undefined;
  const choices = choicesFor({ waits: waiting > 0, isDead, marked: marked > 0 && isCalled, proposals });
  const example = choices.length > 0 && <a href={link(`failures/${exampleId}`)}>See one item</a>;
  const left = { ...counts, awaiting_approval: waiting, dead_lettered: undecided(incident, 'dead_lettered') };
  const tone = choices.length === 0 && total(decided) > 0 ? 'busy' : STATUS_TONES[status];
  return (
    <Card title={waiting > 0 ? 'Needs a decision' : 'Where it stands'} tone={tone} aside={example}>
      <div class="line">
        <StatusCounts counts={left} />
        {total(decided) > 0 && <Badge tone="busy">{number(total(decided))} decided, and waiting for their turn</Badge>}
      </div>
      {proposal && waiting > 0 && <Proposal proposal={proposal} />}
      {proposal && waiting > 1 && (proposal.diff || !kind) && (
        <p class="quiet">That is one item's. You see each one's own before you confirm.</p>
      )}
      {marked > 0 && choices.length > 0 && (
        <p class="notice warn">For {counted(marked, 'item')}, an earlier call may have taken effect.</p>
      )}
      <ChoiceButtons choices={choices} count="all" proposal={kind} onChoose={(choice) => onChoose(choice, kind)} />
    </Card>
  );
}

const LATEST_BATCHES = 2;

function Batches({ incident: { id, batches } }: { incident: IncidentView }): Markup {
  const shown = batches.filter(({ running }, index) => running || index < LATEST_BATCHES);
  return (
    <>
      {shown.map((batch) => (
        <Batch key={batch.id} batch={batch} />
      ))}
      {shown.length < batches.length && <a href={link('batches', { incident: id })}>All its batches</a>}
    </>
  );
}

function Linked({
  title,
  incidents,
  withNotes,
}: {
  title: string;
  incidents: LinkedIncident[];
  withNotes?: boolean;
}): Markup {
  return (
    incidents.length > 0 && (
      <Card title={title}>
        {!withNotes && <p class="quiet">They then failed with another error, which is another incident.</p>}
        {incidents.map(({ id, title, counts, assignee, notes }) => (
          <div key={id} class="note entry">
            <a href={link(`incidents/${id}`)}>{readableTitle(title)}</a>
            <div class="line">
              <StatusCounts counts={counts} />
              {assignee && <span class="quiet">Assigned to {assignee}</span>}
            </div>
            {withNotes && <NoteList notes={notes} />}
          </div>
        ))}
      </Card>
    )
  );
}

function Approvals({ id }: { id: string }): Markup {
  const { items = [], suggestions = [] } = useLive<ApprovalsView>('approvals', 10_000).data ?? {};
  return (
    <>
      <Suggestions suggestions={suggestions.filter(({ incidentId }) => incidentId === id)} />
      <ApprovalList
        title="Standing approvals"
        approvals={items.filter(({ incidentId, state }) => incidentId === id && state === 'active')}
      />
    </>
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

function Similar({ incident: { similar } }: { incident: IncidentView }): Markup {
  const past = similar.map(({ id, title, resolution }) => (
    <div class="note">
      <a href={link(`incidents/${id}`)}>{readableTitle(title)}</a>
      <p class="quiet">{resolution}</p>
    </div>
  ));
  return past.length > 0 && <Card title="Similar incidents">{past}</Card>;
}
