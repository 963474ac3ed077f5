import { z } from 'zod';
import { asker, failureId, filters, id, reader, type Tool } from '../../clients/mcp/tool.js';

export const N8N_TOOLS: Tool[] = [
  reader(
    'get_n8n_workflow',
    '/v1/failures/{id}/n8n/workflow',
    "The n8n workflow behind a failure: nodes, parameters, connections and lint's findings.",
    { id: failureId },
  ),
  reader(
    'list_n8n_executions',
    '/v1/failures/{id}/n8n/executions',
    'The latest executions of the n8n workflow behind a failure.',
    {
      id: failureId,
      status: z.enum(['error', 'crashed', 'running', 'waiting', 'success']).optional(),
      limit: filters.limit,
    },
  ),
  reader(
    'get_n8n_execution',
    '/v1/failures/{id}/n8n/execution',
    "The n8n execution behind a failure: the error, the failed node's input and each node's first items.",
    {
      id: failureId,
      execution: id('another execution of the same workflow').optional(),
    },
  ),
  asker('request_fix', 'fix', 'to have Reprise draft a fix for the n8n workflow behind an item.'),
];
