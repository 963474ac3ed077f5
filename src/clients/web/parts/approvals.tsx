import { useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { change } from '../lib/api.js';
import { counted, heading, number, readableTitle } from '../lib/format.js';
import { useAction, useIsOperator } from '../lib/hooks.js';
import { stringifyJson } from '../lib/json.js';
import type { ApprovalView, Markup, Scope, SuggestionView } from '../types.js';
import { Badge, Card, Problem, Time } from './basics.js';
import { proposalWording } from './choices.js';
import { Dialog } from './dialog.js';
import { Checkbox, Field, NoteField } from './fields.js';

const RISK = 'It accepts for every later item, once each, that an effect may happen twice.';

/** What a standing approval lets through. */
export function ScopeText({ scope: { source, target, kind, reason, steps, acceptsRisk } }: { scope: Scope }): Markup {
  return (
    <div>
      <p>
        <strong>Always {proposalWording(kind)}</strong>, for{' '}
        {target && target !== source ? `${source} → ${target}` : source}
      </p>
      <p class="quiet">Where the reason is: {reason}</p>
      {steps && <pre>{steps.map((step) => stringifyJson(step)).join('\n')}</pre>}
      {acceptsRisk && <p class="notice warn">{RISK}</p>}
    </div>
  );
}

/** The checkbox that makes an approval a standing one. Its children show what that would cover. */
export function AlwaysFields({
  acceptsRisk,
  onChange,
  children,
}: {
  acceptsRisk: boolean;
  onChange?(isChecked: boolean): void;
  children?: Markup;
}): Markup {
  const [isChecked, setChecked] = useState(false);
  const toggle = (checked: boolean) => {
    setChecked(checked);
    onChange?.(checked);
  };
  return (
    <>
      <Checkbox name="always" onChange={toggle}>
        Always approve this for later items with the same fault
      </Checkbox>
      {isChecked && (
        <div class="stack inset">
          {children ?? (acceptsRisk && <p class="notice warn">{RISK}</p>)}
          <LimitFields key="limits" prefix="always." />
        </div>
      )}
    </>
  );
}

function LimitFields({ prefix = '' }: { prefix?: string }): Markup {
  return (
    <div class="pair">
      <Field name={`${prefix}maxItems`} label="For at most so many items">
        <input name={`${prefix}maxItems`} inputmode="numeric" placeholder="No limit" autocomplete="off" />
      </Field>
      <Field name={`${prefix}for`} label="For so long, such as 30d">
        <input name={`${prefix}for`} placeholder="Until revoked" autocomplete="off" autocapitalize="off" />
      </Field>
    </div>
  );
}

/** What is no number is sent as it is, for the service to refuse. */
export function limitsIn(fields: Record<string, string>, prefix = ''): object {
  const [most, time] = [fields[`${prefix}maxItems`]?.trim(), fields[`${prefix}for`]?.trim()];
  return { maxItems: most ? (/^\d+$/.test(most) ? Number(most) : most) : undefined, for: time || undefined };
}

function Fault({ of: { incidentId, title } }: { of: ApprovalView | SuggestionView }): Markup {
  return incidentId && <a href={link(`incidents/${incidentId}`)}>{readableTitle(title ?? incidentId)}</a>;
}

export function Suggestions({ suggestions = [] }: { suggestions?: SuggestionView[] }): Markup {
  const isOperator = useIsOperator();
  const [chosen, choose] = useState<SuggestionView>();
  const { problem, run } = useAction();
  const accept = (fields: Record<string, string>) =>
    change(`suggestions/${chosen?.id}/accept`, { ...limitsIn(fields), note: fields.note || undefined });
  return (
    <>
      {suggestions.length > 0 && (
        <Card title="Decide it once?">
          {suggestions.map((suggestion) => (
            <div key={suggestion.id} class="note entry">
              <Fault of={suggestion} />
              <ScopeText scope={suggestion} />
              <div class="line">
                <span class="quiet grow">People have approved this {number(suggestion.approvals)} times in a row.</span>
                {isOperator && <button onClick={() => choose(suggestion)}>Always approve…</button>}
                {isOperator && (
                  <button onClick={() => run(() => change(`suggestions/${suggestion.id}`, {}, 'DELETE'))}>
                    Keep asking
                  </button>
                )}
              </div>
            </div>
          ))}
          <Problem text={problem} />
        </Card>
      )}
      {chosen && (
        <Dialog
          title="Give a standing approval"
          confirm="Always approve"
          onConfirm={accept}
          onClose={() => choose(undefined)}
        >
          <ScopeText scope={chosen} />
          <LimitFields />
          <NoteField />
        </Dialog>
      )}
    </>
  );
}

export function ApprovalList({ title, approvals }: { title: string; approvals: ApprovalView[] }): Markup {
  const isOperator = useIsOperator();
  const [chosen, choose] = useState<ApprovalView>();
  const entry = (approval: ApprovalView) => {
    const { id, state, givenBy, givenAt, note, items, maxItems, expiresAt, endedBy } = approval;
    return (
      <div key={id} class="note entry">
        <Fault of={approval} />
        <ScopeText scope={approval} />
        {note && <p>{note}</p>}
        <div class="line">
          <Badge tone={state === 'active' ? 'good' : 'plain'}>
            {heading(state)}
            {endedBy && ` by ${endedBy}`}
          </Badge>
          <span class="quiet grow">
            {id}, given by {givenBy} <Time at={givenAt} />. It has let {counted(items, 'item')} through
            {maxItems !== null && ` of at most ${number(maxItems)}`}.{' '}
            {state === 'active' && expiresAt && (
              <>
                It expires <Time at={expiresAt} />.
              </>
            )}
          </span>
          {isOperator && state === 'active' && <button onClick={() => choose(approval)}>Revoke…</button>}
        </div>
      </div>
    );
  };
  return (
    <>
      {approvals.length > 0 && <Card title={title}>{approvals.map(entry)}</Card>}
      {chosen && (
        <Dialog
          title="Revoke the standing approval"
          confirm="Revoke"
          onConfirm={() => change(`approvals/${chosen.id}`, {}, 'DELETE')}
          onClose={() => choose(undefined)}
        >
          <ScopeText scope={chosen} />
          <p>People are asked again, also about items that it has let through and that are not yet sent.</p>
        </Dialog>
      )}
    </>
  );
}
