/** @import { FailureView } from '../types.js' */
/** @import { Choice } from '../parts/choices.js' */
import { useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { errorText, heading, STATUS_TONES } from '../lib/format.js';
import { useLive } from '../lib/hooks.js';
import { html } from '../lib/html.js';
import { Card, Facts, JsonBlock, loaded, OutsideLink, PageHead, StatusBadge, Time } from '../parts/basics.js';
import { ChoiceButtons, choicesFor } from '../parts/choices.js';
import { DecideOne, MARK_WARNING } from '../parts/decide-one.js';
import { Diagnosis, Diff, Proposal } from '../parts/diagnosis.js';
import { Notes } from '../parts/notes.js';
import { Requests } from '../parts/requests.js';
import { Saga, Timeline } from '../parts/timeline.js';

/** @param {{ id: string }} props */
export function Failure({ id }) {
  /** @type {import('../lib/hooks.js').Live<FailureView>} */
  const live = useLive(`failures/${id}`);
  const [asked, ask] = useState(/** @type {{ choice: Choice, item: FailureView } | undefined} */ (undefined));
  return html`${loaded(
    live,
    (item) => html`<${PageHead} title=${errorText(item.lastError ?? item.error)}
        above=${html`<${StatusBadge} status=${item.status} /><span class="quiet">${item.id}</span>`} />
      <div class="columns">
        <div class="stack">
          <${Standing} item=${item} onChoose=${(/** @type {Choice} */ choice) => ask({ choice, item })} />
          <${Requests} failure=${item.id} />
          ${item.fault && html`<${Fault} fault=${item.fault} />`}
          ${item.analysis && html`<${Diagnosis} analysis=${item.analysis} />`}
          ${item.diff.length > 0 && html`<${Card} title="Changes to the payload"><${Diff} diff=${item.diff} /><//>`}
          ${item.saga && html`<${Saga} saga=${item.saga} />`}
          <${Timeline} item=${item} />
        </div>
        <div class="stack">
          <${About} item=${item} />
          <${Reply} error=${item.lastError ?? item.error} />
          ${item.payload !== null && html`<${Card} title="Payload as received"><${JsonBlock} value=${item.payload} /><//>`}
          <${Notes} path="failures/${item.id}" about=${item} />
        </div>
      </div>`,
  )}
  ${asked && html`<${DecideOne} ...${asked} onClose=${() => ask(undefined)} />`}`;
}

/** @param {{ item: FailureView, onChoose(choice: Choice): void }} props */
function Standing({ item: { status, proposal, details, marked, attempts }, onChoose }) {
  const waits = status === 'awaiting_approval';
  const isBetweenCalls = (status === 'queued' || status === 'recovering') && attempts.at(-1)?.finishedAt !== null;
  const choices = choicesFor({ waits, isBetweenCalls, isDead: status === 'dead_lettered', proposal: proposal?.kind });
  const deadline = proposal && html`<span class="quiet">Expires <${Time} at=${proposal.expiresAt} /></span>`;
  return html`<${Card} title=${waits ? 'Needs a decision' : 'Where it stands'} tone=${STATUS_TONES[status]} aside=${deadline}>
    ${proposal ? html`<${Proposal} proposal=${proposal} />` : html`<p class="sentence">${details}</p>`}
    ${marked && choices.length > 0 && html`<p class="notice warn">${MARK_WARNING}</p>`}
    <${ChoiceButtons} choices=${choices} onChoose=${onChoose} />
  <//>`;
}

/** @param {{ fault: NonNullable<FailureView['fault']> }} props */
function Fault({ fault }) {
  const { workload, signals, lastSignalAt, remedy, plan, outcome, problem } = fault;
  const facts = {
    Workload: workload ?? 'None that is listed',
    Signals: html`${signals}, the last <${Time} at=${lastSignalAt} />`,
    Remedy: remedy && heading(remedy),
    Plan: plan,
    Outcome: outcome && heading(outcome),
    Problem: problem,
  };
  return html`<${Card} title="Container fault: ${fault.class}"><${Facts} facts=${facts} /><//>`;
}

/** A message often says only that something was refused, and the body why. @param {{ error: FailureView['error'] }} props */
function Reply({ error: { body } }) {
  return body === undefined ? null : html`<${Card} title="Body of the last error"><${JsonBlock} value=${body} /><//>`;
}

/** @param {{ item: FailureView }} props */
function About({ item }) {
  const { source, target, fallback, category, severity, incidentId, n8n, n8nUrl, temporalUrl } = item;
  const facts = {
    Source: html`<a href=${link('failures', { source })}>${source}</a>`,
    Target: fallback ? `${fallback}, in place of ${target}` : target,
    Category: category && `${heading(category)}, ${severity} severity`,
    Incident: incidentId && html`<a href=${link(`incidents/${incidentId}`)}>${incidentId}</a>`,
    Received: html`<${Time} at=${item.receivedAt} />`,
    Replays: item.generation - 1,
    Key: item.idempotencyKey,
    Correlation: item.correlationId,
    Workflow: n8n?.workflowName ?? n8n?.workflowId,
    Node: n8n?.node,
    n8n: n8nUrl && html`<${OutsideLink} url=${n8nUrl}>Open in n8n at ${n8nUrl.split('/')[2]?.split('@').at(-1)}<//>`,
    Temporal: temporalUrl && html`<${OutsideLink} url=${temporalUrl}>Open in Temporal<//>`,
  };
  return html`<${Card} title="About"><${Facts} facts=${facts} /><//>`;
}
