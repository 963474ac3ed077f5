import { useState } from 'preact/hooks';
import { change, withQuery } from '../lib/api.js';
import { heading, number } from '../lib/format.js';
import { useIsOperator } from '../lib/hooks.js';
import { stringifyJson } from '../lib/json.js';
import { Badge, Card } from '../parts/basics.js';
import { Dialog } from '../parts/dialog.js';
import type { IncidentView, Markup, RepairStep, RepairView } from '../types.js';
import { EditEach } from './edit-each.js';
import { RepairAll } from './repair-all.js';

type Way = 'edit' | RepairStep[] | 'grid' | 'file';

/** The ways to change the payloads of an incident's items. */
export function Mend({ incident, hasItems }: { incident: IncidentView; hasItems: boolean }): Markup {
  const [chosen, choose] = useState<{ way: Way; incident: IncidentView }>();
  const { id, analysis } = incident;
  const button = (way: Way, label: string, key?: string) => (
    <button aria-keyshortcuts={key} onClick={() => choose({ way, incident })}>
      {label}
    </button>
  );
  const onClose = () => choose(undefined);
  const sheet = withQuery('v1/export', { incident: id, format: 'sheet' });
  return (
    <>
      {useIsOperator() && hasItems && (
        <Card title="Mend the payloads">
          {analysis.steps.length > 0 && (
            <div class="notice busy line">
              <span class="grow">The diagnosis has found a repair.</span>
              {button(analysis.steps, 'Review its steps')}
            </div>
          )}
          <div key="ways" class="pair">
            <div class="entry">
              <p class="quiet">The same change for all</p>
              <div class="line choices">
                {button('edit', 'Edit one, mend all', 'e')}
                {button([], 'Write steps', 's')}
              </div>
            </div>
            <div class="entry">
              <p class="quiet">A different value for each</p>
              <div class="line choices">
                {button('grid', 'Edit in a grid', 'g')}
                <a class="button" href={sheet} download>
                  Export
                </a>
                {button('file', 'Import', 'i')}
              </div>
            </div>
          </div>
        </Card>
      )}
      {chosen &&
        (chosen.way === 'grid' || chosen.way === 'file' ? (
          <EditEach incidentId={id} from={chosen.way} onClose={onClose} />
        ) : (
          <RepairAll incident={chosen.incident} start={chosen.way} onClose={onClose} />
        ))}
    </>
  );
}

const VERBS = {
  Remember:
    'Later items with this fault get these steps unasked, even where a step loses something or a field is protected.',
  Revoke: 'No more items get these steps, not even those that wait to be sent with them. What has been sent stays so.',
};

const AUTHORS: Record<RepairView['author'], string> = { rules: 'the rules', claude: 'Claude', operator: 'an operator' };

/** The repairs that have been tried for an incident's fault. */
export function Repairs({ repairs }: { repairs: RepairView[] }): Markup {
  const isOperator = useIsOperator();
  const [chosen, choose] = useState<{ verb: keyof typeof VERBS; repair: RepairView }>();
  const entry = (repair: RepairView) => {
    const { id, description, state, successes, failures, author, remember, revokedBy } = repair;
    const isRemembered = author === 'operator' && remember;
    const isInUse = state === 'proven' || state === 'untried';
    return (
      <div key={id} class="note entry">
        <p class="sentence">{description}</p>
        <div class="line">
          <Badge tone={state === 'proven' ? 'good' : 'plain'}>
            {heading(state)}
            {revokedBy && ` by ${revokedBy}`}
          </Badge>
          {isRemembered && isInUse && <Badge tone="busy">Remembered</Badge>}
        </div>
        <p class="quiet">
          By {AUTHORS[author]}. Worked for {number(successes)}, failed for {number(failures)}.
        </p>
        {isOperator && isInUse && (
          <div class="line">
            {state === 'proven' && !isRemembered && (
              <button onClick={() => choose({ verb: 'Remember', repair })}>Remember…</button>
            )}
            <button key="revoke" onClick={() => choose({ verb: 'Revoke', repair })}>
              Revoke…
            </button>
          </div>
        )}
      </div>
    );
  };
  const send = () =>
    chosen?.verb === 'Revoke'
      ? change(`repairs/${chosen.repair.id}`, {}, 'DELETE')
      : change(`repairs/${chosen?.repair.id}/remember`);
  return (
    <>
      {repairs.length > 0 && <Card title="Repairs">{repairs.map(entry)}</Card>}
      {chosen && (
        <Dialog
          title={`${chosen.verb} the repair`}
          confirm={chosen.verb}
          onConfirm={send}
          onClose={() => choose(undefined)}
        >
          <pre>{chosen.repair.steps.map((step) => stringifyJson(step)).join('\n')}</pre>
          <p>{VERBS[chosen.verb]}</p>
        </Dialog>
      )}
    </>
  );
}
