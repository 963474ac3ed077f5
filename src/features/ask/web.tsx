import { addToDashboard } from '../../clients/web/features.js';
import { link } from '../../clients/web/lib/address.js';
import { change } from '../../clients/web/lib/api.js';
import { submitted, useAction, useLive } from '../../clients/web/lib/hooks.js';
import { Card, Problem, Time } from '../../clients/web/parts/basics.js';
import type { Markup } from '../../clients/web/types.js';
import type { Answer, Citation, QuestionView } from './rules/question.js';

addToDashboard({ incidentCards: ({ id }) => <Conversation key={id} path={`incidents/${id}/questions`} /> });

function Conversation({ path }: { path: string }): Markup {
  const { data, error } = useLive<{ items: QuestionView[] }>(path);
  const { busy, problem, run } = useAction();
  const ask = submitted(({ question }, form) => run(() => change(path, { question }).then(() => form.reset())));
  return (
    <Card title="Ask">
      <div key="conversation" aria-live="polite">
        {data?.items.map(({ id, question, askedAt, state, answer }) => (
          <div class="note" key={id}>
            <p>
              <strong>{question}</strong>{' '}
              <span class="quiet">
                <Time at={askedAt} />
              </span>
            </p>
            {answer ? (
              <Reply answer={answer} />
            ) : (
              <p class="quiet">{state === 'queued' ? 'Waiting for a worker…' : 'Investigating…'}</p>
            )}
          </div>
        ))}
      </div>
      <form key="question" class="stack" onSubmit={ask}>
        <textarea
          name="question"
          rows={2}
          required
          maxlength={2000}
          aria-label="Question"
          placeholder="Why did this fail? Has it happened before, and what did we do?"
        />
        <div>
          <button type="submit" aria-busy={busy}>
            Ask
          </button>
        </div>
      </form>
      <Problem text={problem || error?.message} />
    </Card>
  );
}

function Reply({ answer: { text, model, citations, requests } }: { answer: Answer }): Markup {
  return (
    <>
      <p>{text}</p>
      {citations.map((citation) => (
        <p class="quiet">
          <Source citation={citation} /> {citation.title}
        </p>
      ))}
      {requests.map(({ action, failureId }) => (
        <p>
          It has asked a person to {action} <a href={link(`failures/${failureId}`)}>{failureId}</a>.
        </p>
      ))}
      {model && <p class="quiet">Answered by {model}, which can be wrong, and can decide nothing.</p>}
    </>
  );
}

function Source({ citation: { id, kind } }: { citation: Citation }): Markup {
  return kind === 'runbook' ? id : <a href={link(`${kind === 'item' ? 'failures' : 'incidents'}/${id}`)}>{id}</a>;
}
