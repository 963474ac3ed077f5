import type { z } from 'zod';
import type { Usage } from './cost.js';
import type { Setback } from './problem.js';

/** One way to reach a model. Timing out, checking the answer and masking what went wrong are done by its caller. */
export interface ModelApi {
  /** Repeats nothing that the model has worked on. It reports what goes wrong as a setback, and never throws. */
  send(
    model: ModelSettings,
    request: ModelRequest<unknown> & { maxTokens: number },
    signal: AbortSignal,
  ): Promise<ModelReply>;
}

export interface ModelSettings {
  model: string;
  apiKey: string;
  baseUrl?: string;
  /** For a key of Anthropic's that spans workspaces. */
  workspaceId?: string;
  timeoutMs: number;
  /** No request may ask for more. */
  maxTokens?: number;
  effort: 'low' | 'medium' | 'high';
}

export interface ModelRequest<T> {
  system: string;
  /** Already masked and bounded. */
  messages: Message[];
  /**
   * The shape of the answer, which is plain text without one. The API compiles each new schema, and throttles that:
   * build it once, with no record or recursion.
   */
  schema?: z.ZodType<T>;
  /** What the model may call before it answers. */
  tools?: Tool[];
  maxTokens?: number;
}

export type Message = { role: 'user'; text: string } | AssistantMessage | { role: 'tool'; results: ToolResult[] };

export interface AssistantMessage {
  role: 'assistant';
  /** The answer, unless there are calls. */
  text: string;
  calls: ToolCall[];
  /** The message as its API wrote it. That API needs it back unchanged in the next round, with its thinking. */
  original?: unknown;
  /** The model that wrote `original`. No other can take it. */
  author?: string;
}

export interface Tool {
  name: string;
  description: string;
  /** JSON Schema, which the model's input must fit. */
  inputSchema: { type: 'object'; [keyword: string]: unknown };
  /** The caller checks the input, so the schema may use what an API cannot enforce. */
  isLoose?: boolean;
}

export interface ToolCall {
  id: string;
  name: string;
  input: unknown;
}

export interface ToolResult {
  callId: string;
  text: string;
  isError: boolean;
}

/** `usage` is there whenever the request was billed, also where its answer is of no use. */
export type ModelReply = { usage?: Usage } & ({ ok: true; message: AssistantMessage } | Setback);
