import { useContext, useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { request, setLogin } from '../lib/api.js';
import { Session, useAction, useLive } from '../lib/hooks.js';
import { SHORTCUTS } from '../lib/shortcuts.js';
import type { BatchView, Markup, Page } from '../types.js';
import { Badge, Facts, Problem } from './basics.js';
import { Dialog } from './dialog.js';

const SECTIONS = {
  '': 'Overview',
  incidents: 'Incidents',
  failures: 'Failures',
  'dead-letters': 'Dead letters',
  batches: 'Batches',
  approvals: 'Approvals',
};

/** What surrounds every page. */
export function Frame({
  section,
  onLogout,
  children,
}: {
  section: string;
  onLogout(): void;
  children: Markup;
}): Markup {
  const { name, role } = useContext(Session);
  const [showsKeys, showKeys] = useState(false);
  const running = useLive<Page<BatchView>>('batches?running=true&limit=1', 5000).data?.total;
  const { problem, run } = useAction();
  const logOut = () =>
    run(async () => {
      await request('DELETE', 'session').catch(({ status }) => {
        if (status !== 401) throw new Error('You are still logged in: the logout did not reach Reprise. Try it again.');
      });
      setLogin(null);
      onLogout();
    });
  const keys = Object.fromEntries(SHORTCUTS);
  return (
    <>
      <header class="top">
        <a class="brand" href={link('')}>
          <img src="assets/icon.svg" alt="" width="26" height="26" />
          Reprise
        </a>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([path, label], index) => (
            <a href={link(path)} aria-current={path === section && 'page'} aria-keyshortcuts={String(index + 1)}>
              {label}
              {path === 'batches' && Boolean(running) && (
                <>
                  {' '}
                  <Badge tone="busy">{running} running</Badge>
                </>
              )}
            </a>
          ))}
        </nav>
        <div class="line account">
          <span class="quiet">{name === role ? name : `${name}, ${role}`}</span>
          <button class="small wide-only" aria-keyshortcuts="?" onClick={() => showKeys(true)}>
            Keys
          </button>
          <button class="small" onClick={logOut}>
            Log out
          </button>
        </div>
      </header>
      <main class="stack" tabindex={-1}>
        <Problem text={problem} />
        {children}
      </main>
      {showsKeys && (
        <Dialog title="Keys" onClose={() => showKeys(false)}>
          <Facts facts={keys} />
        </Dialog>
      )}
    </>
  );
}
