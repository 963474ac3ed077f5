import { render } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { type Address, useAddress } from './lib/address.js';
import { request, service } from './lib/api.js';
import { Session } from './lib/hooks.js';
import { onKey } from './lib/shortcuts.js';
import { Failure } from './pages/failure.js';
import { Failures } from './pages/failures.js';
import { Incident } from './pages/incident.js';
import { Incidents } from './pages/incidents.js';
import { Login } from './pages/login.js';
import { Overview } from './pages/overview.js';
import { PageHead, Problem } from './parts/basics.js';
import { Frame } from './parts/frame.js';
import type { Markup, SessionView } from './types.js';

const ASK_AGAIN_MS = 2000;

function Page({ section, id, query }: Address): Markup {
  useLayoutEffect(() => {
    document.querySelector('main')?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [query.cursor]);
  switch (section) {
    case '':
      return <Overview query={query} />;
    case 'incidents':
      return id ? <Incident id={id} /> : <Incidents query={query} />;
    case 'failures':
      return id ? <Failure id={id} /> : <Failures query={query} />;
    case 'dead-letters':
      return <Failures query={query} isDead />;
    default:
      return <PageHead title="There is no such page" />;
  }
}

function App(): Markup {
  const address = useAddress();
  // Undefined until the service has said whether there is a login.
  const [session, setSession] = useState<SessionView | null>();
  const [problem, setProblem] = useState('');
  useEffect(() => {
    service.addEventListener('logged-out', () => setSession(null));
    const ask = () =>
      request<SessionView>('GET', 'session').then(setSession, ({ status, message }) => {
        setProblem(message);
        if (status !== 401) setTimeout(ask, ASK_AGAIN_MS);
      });
    ask();
  }, []);
  if (session === undefined)
    return (
      <main>
        <Problem text={problem} />
      </main>
    );
  if (session === null) return <Login onLogin={setSession} />;
  return (
    <Session.Provider value={session}>
      <Frame section={address.section}>
        <Page key={`${address.section}/${address.id}`} {...address} />
      </Frame>
    </Session.Provider>
  );
}

addEventListener('keydown', onKey);
document.querySelector('noscript')?.remove();
render(<App />, document.body);
