import { z } from 'zod';
import { checked } from '../../clients/http/input.js';
import type { Route } from '../../clients/http/route.js';
import { failureRoutes } from '../../clients/http/routes/failures.js';
import { incidentRoutes } from '../../clients/http/routes/incidents.js';
import { requestRoutes } from '../../clients/http/routes/requests.js';
import { statsRoutes } from '../../clients/http/routes/stats.js';
import { targetRoutes } from '../../clients/http/routes/targets.js';
import type { Api, Tool } from '../../clients/mcp/tool.js';
import { CORE_TOOLS } from '../../clients/mcp/tools.js';
import { type Json, valueAt } from '../../domain/json/value.js';
import { maskJson } from '../../domain/mask/mask.js';
import type { RequestView } from '../../domain/requests.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import type { Tool as ModelTool } from '../../services/claude/model-api.js';
import { findItem } from '../../store/items.js';
import type { LoadParts } from '../feature.js';
import type { Answer } from './rules/question.js';
import type { Conversation } from './store.js';
import { viewerApi } from './viewer-api.js';

/** The tools of `reprise mcp`, and the routes behind them. */
export interface Catalog {
  tools: Tool[];
  routes: Route[];
}

const MOST_REQUESTS = 3;

export async function loadCatalog(loadParts: LoadParts): Promise<Catalog> {
  const core = [failureRoutes, incidentRoutes, requestRoutes, statsRoutes, targetRoutes];
  return {
    tools: [CORE_TOOLS, ...(await loadParts('tools'))].flat(),
    routes: [...core, ...(await loadParts('http')).map(({ routes }) => routes)].flat(),
  };
}

/** All that the model can do while it answers one question. */
export class Toolbox {
  readonly filed: Answer['requests'] = [];
  private readonly tools: Tool[];
  private readonly api: Api;

  constructor(
    private readonly deps: Deps,
    { tools, routes }: Catalog,
    private readonly conversation: Conversation,
  ) {
    this.tools = tools.filter(({ profile }) => profile === 'analyst' || deps.config.ask.requests);
    this.api = viewerApi(deps, routes, conversation.askedBy);
  }

  has(name: string): boolean {
    return this.tools.some((tool) => tool.name === name);
  }

  describe(): ModelTool[] {
    return this.tools.map(({ name, description, input }) => {
      const { $schema: _, ...schema } = z.toJSONSchema(input, { io: 'input' });
      return { name, description, inputSchema: { ...schema, type: 'object' }, isLoose: true };
    });
  }

  /** Throws a Refusal where the call is the caller's mistake. */
  async use(name: string, given: unknown): Promise<Json> {
    const tool = this.tools.find((each) => each.name === name);
    if (!tool) throw new Refusal(404, 'There is no such tool.');
    const input = checked(tool.input, given, 'The input');
    const writes = tool.profile !== 'analyst';
    if (writes) await this.checkRequest(String(valueAt(input as Json, ['id'])));
    const result = await tool.call(input, 'a conversation', this.api);
    if (writes) {
      const { id, action, failureId } = result as RequestView;
      if (!this.filed.some((request) => request.id === id)) this.filed.push({ id, action, failureId });
    }
    // A target's runbook is shown to people as the operator wrote it.
    return maskJson(result as Json, this.deps.config.secrets);
  }

  /** Text planted in one item must not put requests about others before a person. */
  private async checkRequest(id: string): Promise<void> {
    const { subjectId } = this.conversation;
    if (this.filed.length >= MOST_REQUESTS) throw new Refusal(409, `One answer may file ${MOST_REQUESTS} requests.`);
    if (id !== subjectId && (await findItem(this.deps.db, id))?.incidentId !== subjectId)
      throw new Refusal(403, `A request must be about ${subjectId}, or an item in it.`);
  }
}
