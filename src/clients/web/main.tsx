import { render } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { type Address, useAddress } from './lib/address.js';
import { checkLogin, service } from './lib/api.js';
import { Session } from './lib/hooks.js';
import { returnToPlace } from './lib/place.js';
import { onKey } from './lib/shortcuts.js';
import { Approvals } from './pages/approvals.js';
import { Batches } from './pages/batches.js';
import { Failure } from './pages/failure.js';
import { Failures } from './pages/failures.js';
import { Incident } from './pages/incident.js';
import { Incidents } from './pages/incidents.js';
import { Login, LoginAgain } from './pages/login.js';
import { Overview } from './pages/overview.js';
import { PageHead, Problem } from './parts/basics.js';
import { Frame } from './parts/frame.js';
import type { Markup, SessionView } from './types.js';

const ASK_AGAIN_MS = 2000;

function Page({ section, id, query }: Address): Markup {
  useLayoutEffect(returnToPlace, [query.cursor]);
  switch (section) {
    case '':
      return <Overview query={query} />;
    case 'incidents':
      return id ? <Incident id={id} /> : <Incidents query={query} />;
    case 'failures':
      return id ? <Failure id={id} /> : <Failures query={query} />;
    case 'dead-letters':
      return <Failures query={query} isDead />;
    case 'batches':
      return <Batches query={query} />;
    case 'approvals':
      return <Approvals />;
    default:
      return <PageHead title="There is no such page" />;
  }
}

function App(): Markup {
  const address = useAddress();
  // Undefined until the service has said whether there is a login.
  const [login, showLogin] = useState<{ session?: SessionView; hasEnded: boolean }>();
  const [problem, setProblem] = useState('');
  useEffect(() => {
    service.addEventListener('login', (event) => {
      const session = (event as CustomEvent<SessionView | null>).detail;
      showLogin((last) => ({ session: session ?? last?.session, hasEnded: !session }));
    });
    const ask = () =>
      checkLogin().catch(({ status, message }) => {
        setProblem(message);
        if (status !== 401) setTimeout(ask, ASK_AGAIN_MS);
      });
    ask();
    for (const event of ['focus', 'visibilitychange']) addEventListener(event, () => checkLogin().catch(() => {}));
  }, []);
  if (!login)
    return (
      <main>
        <Problem text={problem} />
      </main>
    );
  if (!login.session) return <Login />;
  return (
    <Session.Provider value={login.session}>
      <Frame section={address.section} onLogout={() => showLogin({ hasEnded: true })}>
        <Page key={`${address.section}/${address.id}`} {...address} />
      </Frame>
      {login.hasEnded && <LoginAgain />}
    </Session.Provider>
  );
}

addEventListener('keydown', onKey);
document.querySelector('noscript')?.remove();
render(<App />, document.body);
