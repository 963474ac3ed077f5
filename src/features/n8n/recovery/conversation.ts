import { stringifyJson } from '../../../domain/json/text.js';
import { type Json, valueAt } from '../../../domain/json/value.js';
import { maskJson, maskText } from '../../../domain/mask/mask.js';
import { type Asking, withModel } from '../../../recovery/analysis/models.js';
import type { Deps } from '../../../recovery/deps.js';
import type { Message, ToolCall, ToolResult } from '../../../services/claude/model-api.js';
import { boundText } from '../../../services/http/bound.js';
import type { N8nApi } from '../api/api.js';
import { askForChanges, changesIn, type FixAnswer } from '../api/ask-claude.js';
import { planFix } from '../api/fix.js';
import type { Execution } from '../rules/execution.js';
import type { FixDraft, FixPlan } from '../rules/fix/record.js';
import { executionView, workflowView } from '../views/masked.js';

export type Drafted = { draft: FixDraft; plan: FixPlan } | { problem: string };

/** All that Claude may read: the failed execution, the sub-workflow runs that failed it, and their workflows. */
export interface Evidence {
  api: N8nApi;
  executions: Execution[];
  secrets: string[];
}

const MOST_ROUNDS = 8;
const MAX_RESULT_CHARS = 150_000;
const MAX_EXPLANATION_CHARS = 800;

/** Lets Claude read and answer until it has a change that passes the review, or has none. Writes nothing to n8n. */
export async function converse(deps: Deps, asking: Asking, evidence: Evidence): Promise<Drafted> {
  const runs = evidence.executions.map(({ id, workflowId }) => `execution ${id} of workflow ${workflowId}`);
  const messages: Message[] = [{ role: 'user', text: `This has failed: ${runs.join(', which called ')}.` }];
  let refusal = '';
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const heard = await withModel(deps, asking, (model) => askForChanges(model, messages));
    if ('problem' in heard) return { problem: `Claude gave no answer (${heard.problem}).` };
    const { message, value } = heard.answer;
    messages.push(message);
    if (!value) {
      messages.push({
        role: 'tool',
        results: await Promise.all(message.calls.map((call) => answerCall(call, evidence))),
      });
      continue;
    }
    const outcome = await review(value, evidence);
    if (!Array.isArray(outcome)) return outcome;
    refusal = maskText(outcome.join(' '), evidence.secrets).toWellFormed();
    messages.push({ role: 'user', text: `That change is refused. ${refusal}` });
  }
  return { problem: `Claude found no change that may be made in ${MOST_ROUNDS} rounds. ${refusal}`.trim() };
}

async function answerCall(call: ToolCall, evidence: Evidence): Promise<ToolResult> {
  const found = await read(call, evidence);
  const text = found === undefined ? 'There is no such thing among those of this failure.' : stringifyJson(found);
  return { callId: call.id, text: boundText(text, MAX_RESULT_CHARS).toWellFormed(), isError: found === undefined };
}

async function read({ name, input }: ToolCall, { api, executions, secrets }: Evidence): Promise<Json | undefined> {
  const id = valueAt(input as Json, ['id']);
  if (name === 'read_execution') {
    const execution = executions.find((each) => each.id === id);
    return execution && executionView(execution, api.connection.url, secrets);
  }
  const execution = name === 'read_workflow' ? executions.find((each) => each.workflowId === id) : undefined;
  return execution && workflowView(await api.workflow(execution.workflowId), secrets);
}

/** The draft, or the reasons why the answer is refused. */
async function review(answer: FixAnswer, { api, executions, secrets }: Evidence): Promise<Drafted | string[]> {
  const explanation = boundText(maskText(answer.explanation, secrets), MAX_EXPLANATION_CHARS);
  if (answer.changes.length === 0) return { problem: `Claude proposes no change. ${explanation}` };
  if (!executions.some(({ workflowId }) => workflowId === answer.workflowId))
    return ['workflowId is not that of a workflow in this failure.'];
  const { changes, problems } = changesIn(answer);
  if (problems.length > 0) return problems;
  const planned = await planFix(api, answer.workflowId, changes);
  if (!planned.ok) return planned.problems;

  const hide = (value: Json | undefined): Json | undefined => (value === undefined ? value : maskJson(value, secrets));
  const diff = planned.diff.map(({ node, path, before, after }) => ({
    path: `${node}: ${path}`,
    before: hide(before),
    after: hide(after),
  }));
  const callouts = planned.callouts.map((callout) => ({ ...callout, message: maskText(callout.message, secrets) }));
  return { plan: planned.plan, draft: { explanation, diff, callouts } };
}
