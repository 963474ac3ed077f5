import { ApiError, request } from '../lib/api.js';
import { submitted, useAction } from '../lib/hooks.js';
import { PageHead, Problem } from '../parts/basics.js';
import type { Markup, SessionView } from '../types.js';

/** It stands in for whichever page the address names, which therefore opens after it. */
export function Login({ onLogin }: { onLogin(session: SessionView): void }): Markup {
  const { busy, problem, run } = useAction();
  const submit = submitted(({ name = '', token = '' }) =>
    run(async () => onLogin(await logIn(name.trim(), token.trim()))),
  );
  return (
    <main class="login">
      <form class="card" onSubmit={submit}>
        <img src="assets/icon.svg" alt="" width="40" height="40" />
        <PageHead title="Log in" />
        <label>
          Token
          <input name="token" type="password" required autofocus autocomplete="current-password" />
        </label>
        <p class="quiet">
          An operator's or a viewer's. The operator's is REPRISE_TOKEN, or else in the file that Reprise names when it
          starts.
        </p>
        <label>
          Your name (optional)
          <input name="name" maxlength={100} autocomplete="username" />
        </label>
        <p class="quiet">It is recorded with your decisions and notes.</p>
        <Problem text={problem} />
        <button class="primary" aria-busy={busy}>
          Log in
        </button>
      </form>
    </main>
  );
}

async function logIn(name: string, token: string): Promise<SessionView> {
  if (!/^[ -~]+$/.test(token))
    throw new Error('That is not a token: it is blank, or holds characters that no token has.');
  try {
    return await request('POST', 'session', {
      body: { name: name || undefined },
      headers: { authorization: `Bearer ${token}` },
    });
  } catch (error) {
    const isIntake = error instanceof ApiError && error.status === 403;
    throw isIntake ? new Error("An intake token can only post failures. Use an operator's or a viewer's.") : error;
  }
}
