import { useState } from 'preact/hooks';
import { addToDashboard } from '../../clients/web/features.js';
import { link } from '../../clients/web/lib/address.js';
import { change } from '../../clients/web/lib/api.js';
import { useAction, useIsOperator, useLive } from '../../clients/web/lib/hooks.js';
import { Badge, Card, OutsideLink, Problem, Time } from '../../clients/web/parts/basics.js';
import { Diff } from '../../clients/web/parts/diagnosis.js';
import { Dialog } from '../../clients/web/parts/dialog.js';
import type { FailureView, Markup, Tone } from '../../clients/web/types.js';
import type { FixDraft } from './rules/fix/record.js';
import type { FixView } from './views/fix.js';
import type { N8nItemView } from './views/item.js';

addToDashboard({
  cards: (item) => <FixCard item={item} />,
  incidentCards: ({ exampleId }) => exampleId && <IncidentFix id={exampleId} />,
  facts,
  proposalWording: { fix_workflow: 'change the n8n workflow' },
  proposalDetails: ({ fix }) => fix && <Fix fix={fix} />,
  requestWording: { fix: 'a workflow fix' },
});

function facts({ n8n, n8nUrl }: N8nItemView): Record<string, Markup> {
  return {
    Workflow: n8n?.workflowName ?? n8n?.workflowId,
    Node: n8n?.node,
    n8n: n8nUrl && <OutsideLink url={n8nUrl}>Open in n8n at {n8nUrl.split('/')[2]?.split('@').at(-1)}</OutsideLink>,
  };
}

function Fix({ fix: { explanation, callouts, diff } }: { fix: FixDraft }): Markup {
  return (
    <>
      <p>{explanation}</p>
      {callouts.map(({ node, message }) => (
        <p class="notice warn">
          <strong>{node}: </strong>
          {message}
        </p>
      ))}
      <Diff diff={diff} />
    </>
  );
}

const FIX_STATES: Record<FixView['state'], [label: string, tone: Tone]> = {
  drafting: ['Claude is drafting it', 'busy'],
  declined: ['No fix was found', 'plain'],
  proposed: ['Waiting for approval', 'warn'],
  lapsed: ['No longer proposed', 'plain'],
  applying: ['Being applied and verified', 'busy'],
  verified: ['In the workflow, and verified', 'good'],
  not_applied: ['Not applied', 'plain'],
  rolling_back: ['Being rolled back', 'busy'],
  rolled_back: ['Rolled back', 'plain'],
  not_rolled_back: ['Not rolled back: it may still be in the workflow', 'bad'],
};

/** One item stands for its incident, since a fix to the workflow serves them all. */
function IncidentFix({ id }: { id: string }): Markup {
  const { data: item } = useLive<FailureView>(`failures/${id}`, 5000);
  return item?.n8n?.workflowId && <WorkflowFix item={item} />;
}

/** The fix may have been asked for on another item of the workflow. */
function WorkflowFix({ item }: { item: FailureView }): Markup {
  const { data } = useLive<FixView>(`fixes/${encodeURIComponent(item.n8n?.workflowId ?? '')}`, 3000);
  return <FixCard item={item} fix={data ?? item.fix} />;
}

function FixCard({ item, fix = item.fix }: { item: FailureView; fix?: FixView | null }): Markup {
  const isOperator = useIsOperator();
  const [rollingBack, rollBack] = useState<FixView>();
  const { busy, problem, run } = useAction();
  const { id, n8n, status } = item;
  const isOpen = fix && ['drafting', 'proposed', 'applying', 'rolling_back'].includes(fix.state);
  const waits = status === 'awaiting_approval' || status === 'dead_lettered';
  const mayAsk = isOperator && Boolean(n8n?.workflowId && n8n.executionId) && waits && !isOpen;
  const stands = fix?.state === 'verified' || fix?.state === 'not_rolled_back';
  if (!fix && !mayAsk) return null;
  const [label, tone] = fix ? FIX_STATES[fix.state] : [];
  return (
    <Card title="Workflow fix" aside={label && <Badge tone={tone}>{label}</Badge>}>
      {fix ? (
        <p class="quiet">
          Asked for by {fix.requestedBy}, <Time at={fix.requestedAt} />.{' '}
          {location.hash !== link(`failures/${fix.failureId}`) && (
            <a href={link(`failures/${fix.failureId}`)}>See it on its item</a>
          )}
        </p>
      ) : (
        <p>Claude can draft a change to the workflow. Nothing is changed in n8n until you approve its diff.</p>
      )}
      {fix?.problem && <p class="notice warn">{fix.problem}</p>}
      {fix?.explanation && fix.state !== 'proposed' && <p>{fix.explanation}</p>}
      {stands && fix.diff && <Diff diff={fix.diff} />}
      {(mayAsk || (isOperator && stands)) && (
        <div class="line">
          {mayAsk && (
            <button type="button" aria-busy={busy} onClick={() => run(() => change(`failures/${id}/fix`))}>
              Ask Claude for a fix
            </button>
          )}
          {stands && (
            <button type="button" onClick={() => rollBack(fix)}>
              Roll the fix back…
            </button>
          )}
        </div>
      )}
      <Problem text={problem} />
      {rollingBack && (
        <Dialog
          title="Roll the fix back"
          confirm="Roll back"
          onConfirm={() => change(`fixes/${rollingBack.id}/rollback`)}
          onClose={() => rollBack(undefined)}
        >
          <p>
            Restores the workflow as it was before the fix, unless someone has edited it since. Runs that have succeeded
            stay so.
          </p>
          <Diff
            diff={(rollingBack.diff ?? []).map(({ path, before, after }) => ({ path, before: after, after: before }))}
          />
        </Dialog>
      )}
    </Card>
  );
}
