import { z } from 'zod';
import { type Execution, executionSchema } from '../rules/execution.js';
import { idSchema, type SavedWorkflow, savedWorkflowSchema, type Workflow } from '../rules/workflow.js';
import { N8nError } from './errors.js';
import { type ApiCall, type Connection, callApi } from './transport.js';

export interface N8nConnection extends Connection {
  runTimeout: number;
  webhookUrl?: string;
}

const credentialSchema = z.object({ id: idSchema, name: z.string(), type: z.string() });
export type Credential = z.output<typeof credentialSchema>;
export interface CredentialContent extends Omit<Credential, 'id'> {
  data: Record<string, string>;
}

/** All that n8n takes when a workflow is saved. It merges `settings` into those that it has. */
export type WorkflowContent = Pick<Workflow, 'nodes' | 'connections' | 'settings' | 'staticData'> & { name: string };

export interface ExecutionFilter {
  /** With none, n8n leaves out the running ones. */
  status?: 'error' | 'crashed' | 'running' | 'waiting' | 'success';
  workflowId?: string;
  limit?: number;
}

/** n8n's public API, one method to a route. Each throws an N8nError. */
export class N8nApi {
  constructor(readonly connection: N8nConnection) {}

  /** All, or those whose name holds this text. */
  workflows(name?: string): AsyncGenerator<SavedWorkflow> {
    const query = { limit: 50, excludePinnedData: true, name };
    return this.list(savedWorkflowSchema, {
      path: ['workflows'],
      query,
      scope: 'workflow:list',
      purpose: 'list workflows',
    });
  }

  workflow(id: string): Promise<SavedWorkflow> {
    return this.call(savedWorkflowSchema, {
      method: 'GET',
      path: ['workflows', id],
      query: { excludePinnedData: true },
      scope: 'workflow:read',
      purpose: `read workflow ${id}`,
    });
  }

  createWorkflow(body: WorkflowContent): Promise<SavedWorkflow> {
    return this.call(savedWorkflowSchema, {
      method: 'POST',
      path: ['workflows'],
      body,
      scope: 'workflow:create',
      purpose: 'create a workflow',
    });
  }

  /** Saves a change to the draft or the settings. Left to itself, n8n would publish the draft too. */
  saveDraft({ id, name, nodes, connections }: SavedWorkflow, change: Partial<WorkflowContent>): Promise<SavedWorkflow> {
    return this.call(savedWorkflowSchema, {
      method: 'PUT',
      path: ['workflows', id],
      query: { publishIfActive: false },
      body: { name, nodes, connections, settings: {}, ...change },
      scope: 'workflow:update',
      purpose: `change workflow ${id}`,
    });
  }

  /** The version is always named, so that a draft saved a moment ago cannot go live in its place. */
  publish(id: string, versionId: string): Promise<SavedWorkflow> {
    return this.call(savedWorkflowSchema, {
      method: 'POST',
      path: ['workflows', id, 'publish'],
      body: { versionId },
      scope: 'workflow:activate',
      purpose: `publish workflow ${id}`,
    });
  }

  async unpublish(id: string): Promise<void> {
    await callApi(this.connection, {
      method: 'POST',
      path: ['workflows', id, 'unpublish'],
      scope: 'workflow:deactivate',
      purpose: `unpublish workflow ${id}`,
    });
  }

  async deleteWorkflow(id: string): Promise<void> {
    await callApi(this.connection, {
      method: 'DELETE',
      path: ['workflows', id],
      scope: 'workflow:delete',
      purpose: `delete workflow ${id}`,
    });
  }

  credentials(): AsyncGenerator<Credential> {
    return this.list(credentialSchema, {
      path: ['credentials'],
      scope: 'credential:list',
      purpose: 'list credentials',
    });
  }

  createCredential(body: CredentialContent): Promise<Credential> {
    return this.call(credentialSchema, {
      method: 'POST',
      path: ['credentials'],
      body,
      scope: 'credential:create',
      purpose: 'create a credential',
    });
  }

  updateCredential(id: string, body: CredentialContent): Promise<Credential> {
    return this.call(credentialSchema, {
      method: 'PATCH',
      path: ['credentials', id],
      body,
      scope: 'credential:update',
      purpose: `change credential ${id}`,
    });
  }

  async deleteCredential(id: string): Promise<void> {
    await callApi(this.connection, {
      method: 'DELETE',
      path: ['credentials', id],
      scope: 'credential:delete',
      purpose: `delete credential ${id}`,
    });
  }

  /** Newest first, without their data. */
  executions(filter: ExecutionFilter): AsyncGenerator<Execution> {
    return this.list(executionSchema, {
      path: ['executions'],
      query: { limit: 250, ...filter },
      scope: 'execution:list',
      purpose: 'list executions',
    });
  }

  async execution(id: string, { includeData } = { includeData: true }): Promise<Execution> {
    return this.call(executionSchema, {
      method: 'GET',
      path: executionPath(id),
      query: { includeData },
      scope: 'execution:read',
      purpose: `read execution ${id}`,
    });
  }

  /** Runs it again, however often that was done before, and returns the new execution once that ends or waits. */
  async retry(id: string, { loadWorkflow }: { loadWorkflow: boolean }): Promise<Execution> {
    return this.call(executionSchema, {
      method: 'POST',
      path: [...executionPath(id), 'retry'],
      body: { loadWorkflow },
      timeout: this.connection.runTimeout,
      scope: 'execution:retry',
      purpose: `retry execution ${id}`,
    });
  }

  /** A cursor does not remember the filters, so every page repeats them. */
  private async *list<T>(entry: z.ZodType<T>, call: Omit<ApiCall, 'method'>): AsyncGenerator<T> {
    const pageSchema = z.object({ data: z.array(entry), nextCursor: z.string().nullish() });
    let cursor: string | undefined;
    do {
      const page = await this.call(pageSchema, { ...call, method: 'GET', query: { ...call.query, cursor } });
      yield* page.data;
      cursor = page.data.length > 0 && page.nextCursor !== cursor ? (page.nextCursor ?? undefined) : undefined;
    } while (cursor);
  }

  private async call<T>(schema: z.ZodType<T>, call: ApiCall): Promise<T> {
    const reply = schema.safeParse(await callApi(this.connection, call));
    if (reply.success) return reply.data;
    const field = reply.error.issues[0]?.path.join('.');
    const message = `${this.connection.url} did not answer as n8n 2 does when asked to ${call.purpose} (see "${field}"). Check the URL and n8n's version.`;
    throw new N8nError('not_n8n', message, { status: 200 });
  }
}

/** The id comes from a posted report, which may say anything. */
function executionPath(id: string): string[] {
  if (/^[1-9]\d{0,15}$/.test(id)) return ['executions', id];
  throw new N8nError('not_found', `n8n has no execution ${JSON.stringify(id)}: their ids are numbers.`, {
    sent: false,
  });
}

export async function all<T>(entries: AsyncIterable<T>): Promise<T[]> {
  const collected: T[] = [];
  for await (const entry of entries) collected.push(entry);
  return collected;
}
