import { errorText } from '../../../domain/failure.js';
import { heading, STATUS_TONES } from '../lib/format.js';
import type { AttemptView, FailureView, Markup, SagaView, Tone } from '../types.js';
import { Badge, Card, Folded } from './basics.js';

interface Entry {
  at: string;
  title: string;
  text: string;
  tone?: Tone;
  more?: Markup;
}

const EVENT_TONES: Record<string, Tone> = { ...STATUS_TONES, proposed: 'warn', risk: 'warn', repaired: 'busy' };

const STEP_STATES: Record<SagaView['steps'][number]['state'], [label: string, tone: Tone]> = {
  done: ['Done', 'good'],
  pending: ['Not done', 'plain'],
  undone: ['Undone', 'busy'],
  no_undo: ['Done, and has no undo', 'bad'],
  unreported: ['Not reported', 'warn'],
};

/** Of things that share a moment, the cause comes first. */
function entriesOf({ receivedAt, error, decisions, attempts, events, callbacks }: FailureView): Entry[] {
  const entries: Entry[] = [
    {
      at: receivedAt,
      title: 'Received',
      text: errorText(error),
      more: <Folded summary="The error" value={error} />,
    },
    ...decisions.map(({ at, decision, by, via, note, edited }) => ({
      at,
      title: 'Decided',
      text: `${heading(decision)}${edited ? ' with an edited payload' : ''}, by ${by} via ${via}${note ? `: ${note}` : ''}`,
      tone: 'busy' as Tone,
    })),
    ...attempts.map(attemptEntry),
    ...events.map(({ at, kind, text }) => ({ at, title: heading(kind), text, tone: EVENT_TONES[kind] })),
    ...callbacks.map(({ createdAt, state, problem }) => ({
      at: createdAt,
      title: 'Callback',
      text: problem ? `${state}: ${problem}` : state,
    })),
  ];
  return entries.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
}

function attemptEntry(
  { kind, step, target, outcome, status, error, reply, payload, startedAt, finishedAt }: AttemptView,
  index: number,
): Entry {
  const what = step ? `${kind === 'undo' ? 'undo' : 'step'} ${step} at ${target}` : target;
  const result = error ? errorText(error) : outcome ? `accepted${status ? ` with ${status}` : ''}` : 'under way';
  return {
    at: finishedAt ?? startedAt,
    title: `Attempt ${index + 1}`,
    text: `${what}: ${result}${outcome === 'unknown' ? ' (outcome unknown)' : ''}`,
    tone: error ? 'bad' : outcome ? 'good' : 'busy',
    more: (error ?? reply ?? payload) !== undefined && (
      <Folded summary="The call" value={{ sent: payload, error, reply }} />
    ),
  };
}

export function Timeline({ item }: { item: FailureView }): Markup {
  let lastDay = '';
  return (
    <Card title="Timeline">
      <ol class="steps">
        {entriesOf(item).map(({ at, title, text, tone = 'plain', more }) => {
          const day = new Date(at).toLocaleDateString([], { dateStyle: 'medium' });
          const when = `${day === lastDay ? '' : `${day}, `}${new Date(at).toLocaleTimeString()}`;
          lastDay = day;
          return (
            <li class={tone}>
              <div class="line">
                <strong>{title}</strong>
                <time class="quiet end" datetime={at}>
                  {when}
                </time>
              </div>
              <p>{text}</p>
              {more}
            </li>
          );
        })}
      </ol>
    </Card>
  );
}

export function Saga({ saga: { name, direction, problem, steps } }: { saga: SagaView }): Markup {
  return (
    <Card title={`Saga: ${name}`} aside={direction === 'undo' && <Badge tone="busy">Turned back</Badge>}>
      {problem && <p class="notice bad">{problem}</p>}
      <ol class="steps">
        {steps.map(({ name, state, target, undo, result }) => {
          const [label, tone] = STEP_STATES[state];
          return (
            <li class={tone}>
              <div class="line">
                <strong class="grow">{name}</strong>
                <Badge tone={tone}>{label}</Badge>
              </div>
              <p class="quiet">
                {target}
                {undo && `, undo at ${undo}`}
              </p>
              {result !== null && <Folded summary="Result" value={result} />}
            </li>
          );
        })}
      </ol>
    </Card>
  );
}
