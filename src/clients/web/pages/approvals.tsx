import { useLive } from '../lib/hooks.js';
import { ApprovalList, Suggestions } from '../parts/approvals.js';
import { loaded, PageHead } from '../parts/basics.js';
import type { ApprovalsView, Markup } from '../types.js';

export function Approvals(): Markup {
  const live = useLive<ApprovalsView>('approvals', 5000);
  return (
    <>
      <PageHead title="Standing approvals" />
      {loaded(live, ({ items, suggestions }) => (
        <>
          <Suggestions suggestions={suggestions} />
          {items.every(({ state }) => state !== 'active') && (
            <p class="empty">None is in force. To give one, tick "Always approve" when you approve a proposal.</p>
          )}
          <ApprovalList key="active" title="In force" approvals={items.filter(({ state }) => state === 'active')} />
          <ApprovalList key="ended" title="Ended" approvals={items.filter(({ state }) => state !== 'active')} />
        </>
      ))}
    </>
  );
}
