import { useContext, useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { request, service } from '../lib/api.js';
import { Session, useAction } from '../lib/hooks.js';
import { SHORTCUTS } from '../lib/shortcuts.js';
import type { Markup } from '../types.js';
import { Facts, Problem } from './basics.js';
import { Dialog } from './dialog.js';

const SECTIONS = { '': 'Overview', incidents: 'Incidents', failures: 'Failures', 'dead-letters': 'Dead letters' };

/** What surrounds every page. */
export function Frame({ section, children }: { section: string; children: Markup }): Markup {
  const { name, role } = useContext(Session);
  const [showsKeys, showKeys] = useState(false);
  const { problem, run } = useAction();
  const logOut = () =>
    run(() => request('DELETE', 'session').then(() => service.dispatchEvent(new Event('logged-out'))));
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
