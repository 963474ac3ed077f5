import { isObject, type Json } from '../../../domain/json/value.js';
import { anyOf } from '../../../domain/patterns.js';
import { namesRecord } from '../../../domain/recovery/record-url.js';
import { codeOf, kindOf, type Node, parameter, textParameter } from './workflow.js';

/**
 * What running a node a second time does to the outside world. `local` nodes never leave n8n, `repeatable` ones read
 * or set a state, `once` ones add something each time, and of `unknown` ones the parameters do not tell.
 */
export type Effect = 'local' | 'repeatable' | 'once' | 'unknown';

const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

const LOCAL_KINDS = words(`
  aggregate compareDatasets compression convertToFile crypto dateTime editImage executionData extractFromFile filter
  html htmlExtract if itemLists jwt limit markdown merge moveBinaryData noOp removeDuplicates renameKeys
  respondToWebhook set sort splitInBatches splitOut spreadsheetFile stickyNote stopAndError summarize switch wait xml`);

/** Triggers whose type does not end in `Trigger`. */
const OTHER_TRIGGERS = words('webhook cron interval start emailReadImap');

/** Code that gets at the network, the disk or n8n's helpers, or that builds other code. */
const REACHES_OUT =
  /\b(?:helpers|require|import|fetch|axios|eval|Function|globalThis|open|__import__)\b|\$http\b|this\s*\[/;

/** These send something in their default operation, which an export leaves out. */
const MESSENGERS = words('emailSend gmail slack telegram twilio discord mailgun microsoftOutlook mattermost vonage');

const REPEATABLE_OPERATION =
  /^(?:get|read|search|list|lookup|find|select|download|count|query$|upsert|appendOrUpdate|createOrUpdate|update$)/;
const ADDING_OPERATION = /^(?:create|insert|append|add$|post|send|reply|upload|publish|push|incr|copy|forward)/;

/** Models answer a question. What changes the world is a tool attached to them, which is judged by itself. */
const MODEL_KIND = anyOf(
  [
    { text: /agent/, example: 'agent' },
    { text: /chain[A-Z]\w*/, example: 'chainLlm' },
    { text: /lm[A-Z]\w*/, example: 'lmChatAnthropic' },
    { text: /embeddings\w+/, example: 'embeddingsCohere' },
    { text: /informationExtractor/, example: 'informationExtractor' },
    { text: /textClassifier/, example: 'textClassifier' },
    { text: /sentimentAnalysis/, example: 'sentimentAnalysis' },
    { text: /outputParser\w+/, example: 'outputParserStructured' },
  ],
  { before: '^', after: '$' },
);
const MODEL_APPS = words('openAi anthropic googleGemini ollama perplexity mistralAi');
const MODEL_URL = anyOf([
  { text: /\/(?:chat\/completions|v1\/images\/generations)\b/, example: 'https://llm.example/v1/chat/completions' },
  { text: /api\.anthropic\.com\/v1\/messages/, example: 'https://api.anthropic.com/v1/messages' },
  { text: /:generateContent/, example: 'https://llm.example/models/small:generateContent' },
  { text: /:11434\/api\/(?:generate|chat)/, example: 'http://localhost:11434/api/chat' },
]);

/** Other services have these paths too, as for a survey's responses, so the request must also name a model. */
const COMMON_MODEL_URL = /\/(?:v1\/(?:completions|responses|embeddings)|api\/(?:generate|chat|embed))\/?(?:$|\?)/;
/** What the nodes of models' makers do by default, and their other operations that only ask. */
const ASKING_OPERATION = /^(?:|message|response|complete|classify|analyze|transcribe|translate|extractText)$/;

export function isBuiltIn(node: Node): boolean {
  return /^(?:n8n-nodes-base|@n8n\/n8n-nodes-langchain)\./.test(node.type);
}

export function isTrigger(node: Node): boolean {
  return kindOf(node).endsWith('Trigger') || OTHER_TRIGGERS.has(kindOf(node));
}

export function httpMethodOf(node: Node): string {
  return (textParameter(node, 'method') ?? textParameter(node, 'requestMethod') ?? 'GET').toUpperCase();
}

export function callsModel(node: Node): boolean {
  const kind = kindOf(node);
  if (kind === 'httpRequest') {
    const url = textParameter(node, 'url') ?? '';
    return MODEL_URL.test(url) || (COMMON_MODEL_URL.test(url) && /model|openai/i.test(JSON.stringify(node.parameters)));
  }
  return MODEL_KIND.test(kind) || MODEL_APPS.has(kind);
}

export function sendsMessage(node: Node): boolean {
  const operation = textParameter(node, 'operation');
  if (operation !== undefined) {
    const isMessenger = MESSENGERS.has(kindOf(node)) || ['whatsApp', 'sendGrid', 'sendInBlue'].includes(kindOf(node));
    return isMessenger && /^(?:send(?!AndWait|ChatAction)|post$|reply)/.test(operation);
  }
  return MESSENGERS.has(kindOf(node)) && /^(?:message|sms|email)$/.test(textParameter(node, 'resource') ?? 'message');
}

export function effectOf(node: Node): Effect {
  const kind = kindOf(node);
  if (node.disabled || isTrigger(node) || (isBuiltIn(node) && LOCAL_KINDS.has(kind))) return 'local';
  const code = codeOf(node);
  if (code !== undefined) return REACHES_OUT.test(code) ? 'unknown' : 'local';
  // Reprise takes a repeated report as a duplicate.
  if (kind === 'httpRequest' && /^reprise-protect: report /m.test(String(node.notes))) return 'repeatable';
  if (kind === 'httpRequest' || kind === 'httpRequestTool') return httpEffect(node);
  if (isBuiltIn(node) && (MODEL_KIND.test(kind) || kind === 'rssFeedRead')) return 'repeatable';
  if (sendsMessage(node)) return 'once';

  const operation = textParameter(node, 'operation') ?? '';
  const isChat = /^(?:text|chat)$/.test(textParameter(node, 'resource') ?? 'text');
  if (isBuiltIn(node) && MODEL_APPS.has(kind) && ASKING_OPERATION.test(operation) && (operation || isChat))
    return 'repeatable';
  if (operation === 'executeQuery') return sqlEffect(textParameter(node, 'query') ?? '');
  if (REPEATABLE_OPERATION.test(operation)) return isBuiltIn(node) ? 'repeatable' : 'unknown';
  return ADDING_OPERATION.test(operation) ? 'once' : 'unknown';
}

function httpEffect(node: Node): Effect {
  const method = httpMethodOf(node);
  if (['GET', 'HEAD', 'OPTIONS', 'DELETE'].includes(method) || callsModel(node)) return 'repeatable';
  if (method === 'PUT' && namesRecord(textParameter(node, 'url') ?? '')) return 'repeatable';
  return method === 'POST' || method === 'PATCH' ? 'once' : 'unknown';
}

/** A SELECT can call a function that writes, so only one with no call but the usual aggregates counts as a read. */
function sqlEffect(query: string): Effect {
  if (/\binsert\s+into\b/i.test(query)) return /\bon\s+(?:conflict|duplicate)\b/i.test(query) ? 'unknown' : 'once';
  const calls =
    /\b(?!(?:count|sum|min|max|avg|coalesce|lower|upper|now|in|exists|and|or|not|where|from|join|on)\s*\()\w+\s*\(/i;
  const isRead = /^=?\s*select\b[^;]*;?\s*$/i.test(query) && !/\binto\b/i.test(query) && !calls.test(query);
  return isRead ? 'repeatable' : 'unknown';
}

/** Whether an HTTP Request node sends a header such as `Idempotency-Key`. Only the receiver knows if it honours it. */
export function sendsIdempotencyKey(node: Node): boolean {
  const names = (headers: Json | undefined): Json[] =>
    Array.isArray(headers) ? headers.flatMap((header) => (isObject(header) && header.name) || []) : [];
  return [...names(parameter(node, 'headerParameters.parameters')), parameter(node, 'jsonHeaders') ?? ''].some(
    (text) => typeof text === 'string' && /idempoten/i.test(text),
  );
}
