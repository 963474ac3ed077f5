import { addToDashboard } from '../../clients/web/features.js';
import { OutsideLink } from '../../clients/web/parts/basics.js';
import { Diff } from '../../clients/web/parts/diagnosis.js';
import type { Markup } from '../../clients/web/types.js';
import type { FixDraft } from './rules/fix/record.js';
import type { N8nItemView } from './views/item.js';

addToDashboard({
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
