import { useEffect, useState } from 'preact/hooks';
import { request } from '../lib/api.js';
import { counted, number } from '../lib/format.js';
import { useAction } from '../lib/hooks.js';
import { stringifyJson } from '../lib/json.js';
import type { BatchReceipt, Decision, Effect, Effects, Markup, RepairStep } from '../types.js';
import { Problem } from './basics.js';
import { Diff, Proposal } from './diagnosis.js';

export interface Asked {
  decision: Decision;
  steps?: RepairStep[];
}

const PAGES_AT_ONCE = 10;

/** What a decision would do to each item that a dry run counted: the first thousand, or those after a cursor. */
export async function readEffects({ selectionId }: BatchReceipt, asked: Asked, after?: string): Promise<Effects> {
  const effects: Effects = { items: [], nextCursor: after ?? null };
  for (let pages = 0; pages === 0 || (effects.nextCursor && pages < PAGES_AT_ONCE); pages++) {
    const body = { ...asked, cursor: effects.nextCursor ?? undefined };
    const page = await request<Effects>('POST', `selections/${selectionId}/preview`, { body });
    effects.items.push(...page.items);
    effects.nextCursor = page.nextCursor;
  }
  return effects;
}

/** `first` comes from `readEffects`. The rest are read when they are asked for. */
export function SelectionEffects({
  receipt,
  asked,
  first,
}: {
  receipt: BatchReceipt;
  asked: Asked;
  first: Effects;
}): Markup {
  const [{ items, nextCursor }, setShown] = useState(first);
  useEffect(() => setShown(first), [first]);
  const { busy, problem, run } = useAction();
  const more = async () => {
    const next = await readEffects(receipt, asked, nextCursor ?? undefined);
    setShown({ ...next, items: [...items, ...next.items] });
  };
  return (
    <>
      {nextCursor && (
        <p class="notice warn line">
          <span class="grow">The decision also covers items that are not shown below yet.</span>
          <button type="button" class="small" aria-busy={busy} onClick={() => run(more)}>
            Show more
          </button>
        </p>
      )}
      <Problem text={problem} />
      <EffectList effects={items} />
    </>
  );
}

function grouped(effects: Effect[], keyOf: (effect: Effect) => unknown): [Effect, ...Effect[]][] {
  const groups = new Map<string, [Effect, ...Effect[]]>();
  for (const effect of effects) {
    const key = stringifyJson([keyOf(effect)]);
    if (groups.has(key)) groups.get(key)?.push(effect);
    else groups.set(key, [effect]);
  }
  return [...groups.values()];
}

/** Every effect, with those that are alike told once, and what will not work first. */
export function EffectList({ effects }: { effects: Effect[] }): Markup {
  const sorted = effects.toSorted((a, b) => Number(!a.refused) - Number(!b.refused));
  return grouped(sorted, ({ proposal }) => proposal && [proposal.kind, proposal.reason]).map((alike) => {
    const [{ proposal }] = alike;
    const diffOf = (effect: Effect) => effect.diff ?? effect.proposal?.diff;
    const isOneOfAKind = proposal?.kind === 'fix_workflow';
    return (
      <section class="effects">
        {proposal && (
          <Proposal proposal={isOneOfAKind ? proposal : { ...proposal, diff: undefined }} items={alike.length} />
        )}
        {grouped(alike, (effect) => [diffOf(effect), effect.refused, effect.notUndone]).map((same, index) => {
          const [{ refused, notUndone }] = same;
          const diff = isOneOfAKind && index === 0 ? undefined : diffOf(same[0]);
          return (
            (diff || refused || notUndone) && (
              <div>
                <p class="quiet">{named(same)}</p>
                {diff && <Diff diff={diff} />}
                {refused && (
                  <p class="notice warn">
                    Left as {same.length === 1 ? 'it is' : 'they are'}: {refused.join('; ')}
                  </p>
                )}
                {notUndone && (
                  <p class="notice bad">
                    These steps stay in effect, and are not undone: <strong>{notUndone.join(', ')}</strong>.
                  </p>
                )}
              </div>
            )
          );
        })}
      </section>
    );
  });
}

const MOST_NAMED = 3;

function named(effects: Effect[]): string {
  const ids = effects
    .slice(0, MOST_NAMED)
    .map(({ id }) => id)
    .join(', ');
  const rest = effects.length > MOST_NAMED ? ` and ${number(effects.length - MOST_NAMED)} more` : '';
  return effects.length === 1 ? ids : `${counted(effects.length, 'item')}: ${ids}${rest}`;
}
