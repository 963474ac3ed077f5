import { useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { change } from '../lib/api.js';
import { heading, number, percent, relative } from '../lib/format.js';
import { useIsOperator, useLive } from '../lib/hooks.js';
import type { Markup, Page, Stats, TargetView, Tone } from '../types.js';
import { Badge, Card, loaded } from './basics.js';
import { Dialog, NoteField } from './dialog.js';

const BREAKER_TONES: Record<TargetView['breaker'], Tone> = {
  closed: 'good',
  half_open: 'warn',
  open: 'bad',
  paused: 'warn',
};

export function Targets({ stats }: { stats?: Stats }): Markup {
  const targets = useLive<Page<TargetView>>('targets', 5000);
  const isOperator = useIsOperator();
  const [chosen, choose] = useState<TargetView>();
  const row = (target: TargetView) => {
    const { name, breaker, callsPerSecond } = target;
    const figures = stats?.targets.find((each) => each.target === name);
    return (
      <tr key={name}>
        <th scope="row">
          <a href={link('failures', { target: name })}>{name}</a>
        </th>
        <td>
          <Badge tone={BREAKER_TONES[breaker]}>{heading(breaker)}</Badge> <span class="quiet">{remarksOn(target)}</span>
        </td>
        <td class="unbroken">{paceOf(callsPerSecond)}</td>
        <td class="figure wide-only">{number(figures?.calls ?? 0)}</td>
        <td class="figure wide-only">{percent(figures?.successRate ?? null)}</td>
        <td class="figure wide-only">{number(figures?.rateLimited ?? 0)}</td>
        <td class="figure">
          {isOperator && (
            <button class="small" aria-label={`${verbFor(target)} ${name}`} onClick={() => choose(target)}>
              {verbFor(target)}
            </button>
          )}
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
          <table>
            <thead>
              <tr>
                <th>Target</th>
                <th>Breaker</th>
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
      {chosen && <Switch target={chosen} onClose={() => choose(undefined)} />}
    </Card>
  );
}

function verbFor({ paused }: TargetView): string {
  return paused ? 'Resume' : 'Pause';
}

function paceOf(perSecond: number | null): string {
  if (perSecond === null) return 'Not paced';
  const [unit, seconds] = perSecond >= 1 ? ['s', 1] : perSecond >= 1 / 60 ? ['min', 60] : ['h', 3600];
  return `${Number((perSecond * seconds).toPrecision(3))}/${unit}`;
}

function remarksOn({ paused, openedAt, throttledUntil, credential, calling }: TargetView): string {
  const remarks = [
    paused && `by ${paused.by}${paused.note ? `: ${paused.note}` : ''}`,
    openedAt && `opened ${relative(openedAt)}`,
    throttledUntil && `asked for a wait that ends ${relative(throttledUntil)}`,
    credential && credential !== 'ok' && `credential ${credential}`,
    calling > 0 && `${calling} under way`,
  ];
  return remarks.filter(Boolean).join(', ');
}

function Switch({ target, onClose }: { target: TargetView; onClose(): void }): Markup {
  const verb = verbFor(target);
  const send = ({ note }: Record<string, string>) =>
    change(`targets/${encodeURIComponent(target.name)}/${verb.toLowerCase()}`, { note: note || undefined });
  return (
    <Dialog title={`${verb} ${target.name}`} confirm={verb} onConfirm={send} onClose={onClose}>
      {target.paused ? (
        <p>Calls begin again, gradually.</p>
      ) : (
        <>
          <p>No call is made until you resume. Items wait, and use up no attempts.</p>
          <NoteField />
        </>
      )}
    </Dialog>
  );
}
