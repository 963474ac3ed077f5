import type { Environment } from '../../config/environment.js';
import type { ModelsConfig } from '../../config/models.js';
import type { Model } from './structured.js';

export interface AnthropicAccess {
  apiKey: string;
  baseUrl?: string;
}

export const NO_MODEL = 'No model is set up (ANTHROPIC_API_KEY or claude.fallback)';

export function anthropicAccess(environment: Environment): AnthropicAccess | undefined {
  const { ANTHROPIC_API_KEY: apiKey, ANTHROPIC_BASE_URL: baseUrl } = environment;
  return apiKey ? { apiKey, baseUrl } : undefined;
}

/** The models that can be reached, in the order in which they are asked. Anthropic's key goes to no other API. */
export function configuredModels(
  access: AnthropicAccess | undefined,
  { model, workspaceId, timeout: timeoutMs, effort, fallback }: ModelsConfig,
): { role: 'model' | 'fallback'; model: Model }[] {
  const models: ReturnType<typeof configuredModels> = [];
  if (access) models.push({ role: 'model', model: { ...access, model, workspaceId, timeoutMs, effort } });
  if (!fallback) return models;

  const { api, baseUrl, apiKey, maxTokens, timeout = timeoutMs } = fallback;
  const own = { api, model: fallback.model, workspaceId: fallback.workspaceId, timeoutMs: timeout, effort, maxTokens };
  if (api === 'openai') models.push({ role: 'fallback', model: { ...own, baseUrl, apiKey: apiKey ?? '' } });
  else if (apiKey) models.push({ role: 'fallback', model: { ...own, baseUrl: baseUrl ?? access?.baseUrl, apiKey } });
  else if (access)
    models.push({ role: 'fallback', model: { ...own, ...access, workspaceId: own.workspaceId ?? workspaceId } });
  return models;
}
