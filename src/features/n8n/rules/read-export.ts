import { splitRecords } from '../../../domain/intake/records.js';
import { IntakeError } from '../../../domain/intake/refusals.js';
import { JsonError, parseJson } from '../../../domain/json/text.js';
import { isObject, type Json } from '../../../domain/json/value.js';
import { type Workflow, workflowSchema } from './workflow.js';

/** The message goes on from the file's name: "is not an n8n workflow: ...". */
export class ExportError extends Error {
  constructor(
    message: string,
    /** It is sound JSON that never claimed to be a workflow, as a folder's package.json is. */
    readonly isOtherJson = false,
  ) {
    super(message);
  }
}

/** The workflows in a download from the editor, a CLI export, a reply of the API, a template, or JSON Lines of those. */
export function readExport(text: string): Workflow[] {
  if (text.trim() === '') throw new ExportError('is empty');
  const candidates = documentsIn(text).flatMap(unwrap);
  if (!candidates.some((candidate) => isObject(candidate) && 'nodes' in candidate)) {
    throw new ExportError('is not an n8n workflow: it has no "nodes"', true);
  }
  return candidates.map((candidate, index) => {
    const parsed = workflowSchema.safeParse(candidate);
    if (parsed.success) return parsed.data;
    const [issue] = parsed.error.issues;
    const where = [candidates.length > 1 ? `entry ${index + 1}` : '', issue?.path.join('.')].filter(Boolean).join(', ');
    throw new ExportError(`is not an n8n workflow: ${where}: ${issue?.message}`);
  });
}

function documentsIn(text: string): Json[] {
  try {
    // The strict parser gives the line of a fault and bounds the depth. The plain one reads numbers as n8n does.
    parseJson(text);
    return [JSON.parse(text)];
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const documents = severalIn(text);
    if (documents.length > 1) return documents;
    throw new ExportError(error.message);
  }
}

function severalIn(text: string): Json[] {
  try {
    return [...splitRecords(text).records].map((record) => parseJson(record.text) && JSON.parse(record.text));
  } catch (error) {
    if (error instanceof JsonError || error instanceof IntakeError) return [];
    throw error;
  }
}

function unwrap(document: Json): Json[] {
  if (Array.isArray(document)) return document.flatMap(unwrap);
  if (!isObject(document) || 'connections' in document) return [document];
  const inner = document.workflow ?? document.data;
  return typeof inner === 'object' && inner !== null ? unwrap(inner) : [document];
}
