import { useLayoutEffect, useRef } from 'preact/hooks';
import { ApiError, request, service, setLogin } from '../lib/api.js';
import { submitted, useAction } from '../lib/hooks.js';
import { PageHead, Problem } from '../parts/basics.js';
import type { Markup, SessionView } from '../types.js';

/** It stands in for whichever page the address names, which therefore opens after it. */
export function Login(): Markup {
  return (
    <main class="login">
      <LoginForm>
        <PageHead title="Log in" />
      </LoginForm>
    </main>
  );
}

/** It hides the page and leaves it as it is, with all that was typed there. */
export function LoginAgain(): Markup {
  const dialog = useRef<HTMLDialogElement>(null);
  const show = () => dialog.current?.showModal();
  useLayoutEffect(show, []);
  return (
    <dialog ref={dialog} class="login" aria-label="Log in again" closedby="none" onClose={show}>
      <LoginForm>
        <h2>Your login has ended</h2>
        <p>Log in again to go on. What you were typing is kept.</p>
      </LoginForm>
    </dialog>
  );
}

function LoginForm({ children }: { children: Markup }): Markup {
  const { busy, problem, run } = useAction();
  const submit = submitted(({ name = '', token = '' }) =>
    run(async () => {
      setLogin(await logIn(name.trim(), token.trim()));
      service.dispatchEvent(new Event('changed'));
    }),
  );
  return (
    <form class="card" onSubmit={submit}>
      <img src="assets/icon.svg" alt="" width="40" height="40" />
      {children}
      <label>
        Token
        <input name="token" type="password" required autofocus autocomplete="current-password" />
      </label>
      <Problem text={problem} />
      <p class="quiet">
        An operator's or a viewer's. The operator's is REPRISE_TOKEN, or else in the file that Reprise names when it
        starts.
      </p>
      <label>
        Your name (optional)
        <input name="name" maxlength={100} autocomplete="username" />
      </label>
      <p class="quiet">It is recorded with your decisions and notes.</p>
      <button class="primary" aria-busy={busy}>
        Log in
      </button>
    </form>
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
