import { errorText } from '../../../domain/failure.js';
import { decisionWording, type StepStanding, stepWording } from '../../../domain/wording.js';
import { link } from '../lib/address.js';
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

const STEP_TONES: Record<StepStanding, Tone> = {
  done: 'good',
  pending: 'plain',
  undone: 'busy',
  no_undo: 'bad',
  unreported: 'warn',
  failed: 'bad',
  in_doubt: 'warn',
  undo_failed: 'bad',
  undo_in_doubt: 'warn',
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
    ...decisions.map(({ at, by, via, note, edited, approvalId, ...decided }) => {
      const who = approvalId ? `the standing approval ${approvalId}, which ${by} gave` : `${by} via ${via}`;
      return {
        at,
        title: 'Decided',
        text: `${heading(decisionWording(decided))}${edited ? ' with an edited payload' : ''}, by ${who}${note ? `: ${note}` : ''}`,
        tone: 'busy' as Tone,
        more: approvalId && <a href={link('approvals')}>See or revoke it</a>,
      };
    }),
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
        {steps.map(({ name, state, trouble, target, undo, result }) => {
          const isToUndo = direction === 'undo' && state === 'done' && !trouble;
          const label = isToUndo ? 'Done, and not yet undone' : stepWording({ state, trouble });
          const tone = isToUndo ? 'warn' : STEP_TONES[trouble ?? state];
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
