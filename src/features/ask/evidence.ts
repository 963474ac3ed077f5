import type { Json } from '../../domain/json/value.js';
import type { FailureView } from '../../recovery/views/failure.js';
import type { IncidentView } from '../../recovery/views/incidents.js';
import { isIncident } from './conversations.js';
import { cite, recordsIn } from './rules/citations.js';
import type { Answer } from './rules/question.js';
import type { Question } from './store.js';
import type { Toolbox } from './toolbox.js';

/** What is read before the model is asked, so that one which calls no tools can still answer. */
export interface Evidence {
  /** Absent while the item is in none. */
  incident?: IncidentView;
  item?: FailureView;
  runbooks?: { items: { id: string; title: string }[] };
}

const PASSAGES = 3;

export async function readEvidence(toolbox: Toolbox, { subjectId, question }: Question): Promise<Evidence> {
  const read = async <T>(tool: string, id: string | null | undefined): Promise<T | undefined> =>
    id ? ((await toolbox.use(tool, { id })) as T) : undefined;
  const asked = await read<FailureView>('get_failure', isIncident(subjectId) ? undefined : subjectId);
  const incident = await read<IncidentView>('get_incident', asked ? asked.incidentId : subjectId);
  const item = asked ?? (await read<FailureView>('get_failure', incident?.exampleId));
  const search = { q: `${incident?.title ?? ''} ${question}`.slice(0, 500), limit: PASSAGES };
  const runbooks = toolbox.has('search_runbooks') ? await toolbox.use('search_runbooks', search) : undefined;
  return { incident, item, runbooks: runbooks as Evidence['runbooks'] };
}

export function partsOf({ incident, item, runbooks }: Evidence): Json[] {
  return [incident, item, runbooks?.items.length ? runbooks : undefined].filter(Boolean) as unknown as Json[];
}

/** `why` says why no model answered. */
export function answerWithoutModel(evidence: Evidence, why: string): Omit<Answer, 'requests'> {
  const { incident, runbooks } = evidence;
  const similar = incident?.similar.map(({ id, title, resolution }) => `- ${id}: ${title}. ${resolution}`) ?? [];
  const passages = runbooks?.items.map(({ title }) => `- ${title}`) ?? [];
  const parts = [
    `${why}, so this is the diagnosis and the similar incidents, and not an answer to your words.`,
    incident
      ? `Diagnosis: ${incident.title} (${incident.category}). ${incident.analysis.cause}\nNext step: ${incident.analysis.nextStep}`
      : 'The item has not been diagnosed yet.',
    similar.length > 0 ? ['Similar incidents:', ...similar].join('\n') : 'No similar incident was found.',
    passages.length > 0 && ['Runbooks:', ...passages].join('\n'),
  ];
  const offered = partsOf(evidence).flatMap(recordsIn);
  const { citations } = cite('', { known: [], opened: [], offered });
  return { text: parts.filter(Boolean).join('\n\n'), model: null, citations };
}
