import { z } from 'zod';
import { reader, type Tool } from '../../clients/mcp/tool.js';

const shape = {
  q: z.string().min(1).max(500).describe('The fault, in any words'),
  limit: z.int().min(1).max(20).default(5),
};

export const SEARCH_TOOLS: Tool[] = [
  reader(
    'search_incidents',
    '/v1/search/incidents',
    'Find incidents by meaning, each with how it was resolved.',
    shape,
  ),
  reader('search_runbooks', '/v1/search/runbooks', "Find passages of the operator's runbooks by meaning.", shape),
];
