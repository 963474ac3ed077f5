import { useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { change, request } from '../lib/api.js';
import { heading, NOTHING, number, percent, relative } from '../lib/format.js';
import { type Live, useIsOperator } from '../lib/hooks.js';
import type { Markup, Page, Stats, TargetView, Tone } from '../types.js';
import { Badge, Card, loaded } from './basics.js';
import { Dialog } from './dialog.js';
import { Field, NoteField } from './fields.js';

const BREAKER_TONES: Record<TargetView['breaker'], Tone> = {
  closed: 'good',
  half_open: 'warn',
  open: 'bad',
  paused: 'warn',
};

export function Targets({ targets, stats }: { targets: Live<Page<TargetView>>; stats?: Stats }): Markup {
  const row = (target: TargetView) => {
    const { name, breaker, callsPerSecond } = target;
    const figures = stats?.targets.find((each) => each.target === name);
    return (
      <tr key={name}>
        <th scope="row">
          <a href={link('failures', { target: name })}>{name}</a>
        </th>
        <td class="remarks">
          <Badge tone={BREAKER_TONES[breaker]}>{heading(breaker === 'paused' ? breaker : `breaker ${breaker}`)}</Badge>{' '}
          <span class="quiet">{remarksOn(target)}</span>
        </td>
        <td class="unbroken">{paceOf(callsPerSecond)}</td>
        <td class="figure wide-only">{stats ? number(figures?.calls ?? 0) : NOTHING}</td>
        <td class="figure wide-only">{percent(figures?.successRate ?? null)}</td>
        <td class="figure wide-only">{stats ? number(figures?.rateLimited ?? 0) : NOTHING}</td>
        <td class="figure unbroken">
          <Switches target={target} />
        </td>
      </tr>
    );
  };
  return (
    <Card title="Targets">
      {loaded(targets, ({ items }) =>
        items.length === 0 ? (
          <p class="empty">No target is configured. Add one to reprise.yaml, so that items can be delivered.</p>
        ) : (
          <table class="targets">
            <thead>
              <tr>
                <th>Target</th>
                <th>State</th>
                <th>Pace</th>
                {['Calls', 'Succeeded', '429s'].map((name) => (
                  <th class="figure wide-only">{name}</th>
                ))}
                <td />
              </tr>
            </thead>
            <tbody>{items.map(row)}</tbody>
          </table>
        ),
      )}
    </Card>
  );
}

const SWITCHES = {
  Pause: 'No call is made until it is resumed. Items wait, and use up no attempts.',
  Resume: 'Calls begin again, gradually.',
  'Try now': 'Ends the wait and sends the next call. If that gets through, the others follow gradually.',
};
type Verb = keyof typeof SWITCHES;

export function Switches({ target }: { target: TargetView }): Markup {
  const [chosen, choose] = useState<Verb>();
  const { name, paused, breaker, throttledUntil } = target;
  const verbs: Verb[] = paused ? ['Resume'] : breaker === 'open' || throttledUntil ? ['Try now', 'Pause'] : ['Pause'];
  return (
    useIsOperator() && (
      <span class="switches">
        {verbs.map((verb) => (
          <button key={verb} class="small" aria-label={`${verb} ${name}`} onClick={() => choose(verb)}>
            {verb}
          </button>
        ))}
        {chosen && <Switch key="dialog" target={target} verb={chosen} onClose={() => choose(undefined)} />}
      </span>
    )
  );
}

function paceOf(perSecond: number | null): string {
  if (perSecond === null) return 'Not paced';
  const [unit, seconds] = perSecond >= 1 ? ['s', 1] : perSecond >= 1 / 60 ? ['min', 60] : ['h', 3600];
  return `${Number((perSecond * seconds).toPrecision(3))}/${unit}`;
}

function remarksOn({ paused, openedAt, throttledUntil, credential, calling }: TargetView): string {
  const remarks = [
    paused &&
      `by ${paused.by}${paused.until ? `, ends ${relative(paused.until)}` : ''}${paused.note ? `: ${paused.note}` : ''}`,
    openedAt && `opened ${relative(openedAt)}`,
    throttledUntil && `asked for a wait that ends ${relative(throttledUntil)}`,
    credential && credential !== 'ok' && `credential ${credential}`,
    calling > 0 && `${calling} under way`,
  ];
  return remarks.filter(Boolean).join(', ');
}

function Switch({ target, verb, onClose }: { target: TargetView; verb: Verb; onClose(): void }): Markup {
  const { name, paused } = target;
  const send = async (fields: Record<string, string>) => {
    const path = `targets/${encodeURIComponent(name)}`;
    if (verb === 'Pause')
      return change(`${path}/pause`, { note: fields.note || undefined, for: fields.for?.trim() || undefined });
    const now = (await request<Page<TargetView>>('GET', 'targets')).items.find((each) => each.name === name)?.paused;
    if (now && (verb !== 'Resume' || now.by !== paused?.by || now.note !== paused.note))
      throw new Error(`Nothing was done, as it has just been paused by ${now.by}${now.note ? `: ${now.note}` : '.'}`);
    return change(`${path}/resume`);
  };
  return (
    <Dialog title={`${verb}: ${name}`} confirm={verb} onConfirm={send} onClose={onClose}>
      <p>{SWITCHES[verb]}</p>
      {paused && <p class="notice warn">It is paused {remarksOn(target)}</p>}
      {verb === 'Pause' && (
        <>
          <Field name="for" label="For how long, such as 30m (optional)">
            <input name="for" placeholder="Until it is resumed" autocomplete="off" autocapitalize="off" />
          </Field>
          <NoteField />
        </>
      )}
    </Dialog>
  );
}
