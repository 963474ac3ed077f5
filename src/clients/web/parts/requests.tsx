import { useState } from 'preact/hooks';
import { FEATURES } from '../features.js';
import { link } from '../lib/address.js';
import { change, withQuery } from '../lib/api.js';
import { heading } from '../lib/format.js';
import { useIsOperator, useLive } from '../lib/hooks.js';
import type { Markup, Page, RequestView } from '../types.js';
import { Card, Time } from './basics.js';
import { MARK_WARNING } from './decide-one.js';
import { Dialog } from './dialog.js';
import { NoteField, Question } from './fields.js';

const REQUESTS: Partial<Record<RequestView['action'], string>> = { retry: 'a retry', dismiss: 'a dismissal' };

function requestWording(action: RequestView['action']): string {
  return REQUESTS[action] ?? FEATURES.map((each) => each.requestWording?.[action]).find(Boolean) ?? action;
}

/** What assistants have asked for. It is answered on the item's page, beside the facts. */
export function Requests({ failure }: { failure?: string }): Markup {
  const query = { failure, state: failure ? undefined : 'pending', limit: '1000' };
  const requests = useLive<Page<RequestView>>(withQuery('requests', query), 5000).data?.items ?? [];
  const [chosen, choose] = useState<RequestView>();
  const mayAnswer = useIsOperator() && failure !== undefined;
  const entries = requests.map((request) => (
    <div key={request.id} class="note line">
      <div class="grow">
        <Summary request={request} />
      </div>
      {mayAnswer && request.state === 'pending' && <button onClick={() => choose(request)}>Answer…</button>}
      {!failure && <a href={link(`failures/${request.failureId}`)}>See the item</a>}
    </div>
  ));
  return (
    <>
      {entries.length > 0 && (
        <Card title="Requests" tone={requests.some(({ state }) => state === 'pending') ? 'warn' : undefined}>
          {entries}
        </Card>
      )}
      {chosen && <Answer request={chosen} onClose={() => choose(undefined)} />}
    </>
  );
}

function Summary({ request }: { request: RequestView }): Markup {
  const { askedBy, askedAt, action, reason, state, answeredBy, answeredAt, note } = request;
  return (
    <>
      <p class="quiet">
        {askedBy} asked for <strong>{requestWording(action)}</strong>, <Time at={askedAt} />
      </p>
      <p>{reason}</p>
      {answeredAt && (
        <p>
          <strong>
            {heading(state)} by {answeredBy}
          </strong>
          , <Time at={answeredAt} />
          {note && `: ${note}`}
        </p>
      )}
      {state === 'lapsed' && <p class="quiet">It has lapsed, since the item has changed.</p>}
    </>
  );
}

const ANSWERS = { approve: 'Approve, and carry it out', reject: 'Reject, and leave the item as it is' };

function Answer({ request, onClose }: { request: RequestView; onClose(): void }): Markup {
  const [decision, setDecision] = useState<keyof typeof ANSWERS>();
  const isRisky = request.action === 'retry' && request.marked;
  const answer = ({ note }: Record<string, string>) =>
    change(`requests/${request.id}/decision`, {
      decision,
      version: request.version,
      note: note || undefined,
      acceptRisk: isRisky,
    });
  return (
    <Dialog
      title="Answer the request"
      confirm={decision ? `${heading(decision)} the request` : 'Answer'}
      onConfirm={answer}
      onClose={onClose}
    >
      <Summary request={request} />
      {isRisky && <p class="notice warn">{MARK_WARNING}</p>}
      <Question name="decision" question="What should happen?" answers={ANSWERS} onAnswer={setDecision} />
      <NoteField />
    </Dialog>
  );
}
