import { useState } from 'preact/hooks';
import { FEATURES } from '../features.js';
import { link } from '../lib/address.js';
import { change, withQuery } from '../lib/api.js';
import { useIsOperator, useLive } from '../lib/hooks.js';
import type { Markup, Page, RequestView } from '../types.js';
import { Card, Time } from './basics.js';
import { MARK_WARNING } from './decide-one.js';
import { Dialog, NoteField } from './dialog.js';

const REQUESTS: Partial<Record<RequestView['action'], string>> = { retry: 'a retry', dismiss: 'a dismissal' };

function requestWording(action: RequestView['action']): string {
  return REQUESTS[action] ?? FEATURES.map((each) => each.requestWording?.[action]).find(Boolean) ?? action;
}

/** What assistants have asked for. It is answered on the item's page, beside the facts. */
export function Requests({ failure }: { failure?: string }): Markup {
  const { data } = useLive<Page<RequestView>>(withQuery('requests', { failure, state: 'pending', limit: '10' }), 5000);
  const [chosen, choose] = useState<RequestView>();
  const mayAnswer = useIsOperator() && failure !== undefined;
  const entries = (data?.items ?? []).map((request) => (
    <div key={request.id} class="note line">
      <div class="grow">
        <Summary request={request} />
      </div>
      {mayAnswer && <button onClick={() => choose(request)}>Answer…</button>}
      {!failure && <a href={link(`failures/${request.failureId}`)}>See the item</a>}
    </div>
  ));
  return (
    <>
      {entries.length > 0 && (
        <Card title="Requests" tone="warn">
          {entries}
        </Card>
      )}
      {chosen && <Answer request={chosen} onClose={() => choose(undefined)} />}
    </>
  );
}

function Summary({ request: { askedBy, askedAt, action, reason } }: { request: RequestView }): Markup {
  return (
    <>
      <p class="quiet">
        {askedBy} asked for <strong>{requestWording(action)}</strong>, <Time at={askedAt} />
      </p>
      <p>{reason}</p>
    </>
  );
}

function Answer({ request, onClose }: { request: RequestView; onClose(): void }): Markup {
  const isRisky = request.action === 'retry' && request.marked;
  const answer = ({ decision, note }: Record<string, string>) =>
    change(`requests/${request.id}/decision`, {
      decision,
      version: request.version,
      note: note || undefined,
      acceptRisk: isRisky,
    });
  return (
    <Dialog title="Answer the request" confirm="Answer" onConfirm={answer} onClose={onClose}>
      <Summary request={request} />
      {isRisky && <p class="notice warn">{MARK_WARNING}</p>}
      <label>
        Decision
        <select name="decision" required>
          <option value="">Choose</option>
          <option value="approve">Approve, and carry it out</option>
          <option value="reject">Reject, and leave the item as it is</option>
        </select>
      </label>
      <NoteField />
    </Dialog>
  );
}
