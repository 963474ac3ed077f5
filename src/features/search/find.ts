import type { Sql } from 'sql-template-tag';
import { storable } from '../../domain/intake/fields.js';
import { maskText } from '../../domain/mask/mask.js';
import type { Deps } from '../../recovery/deps.js';
import type { Extension } from '../../recovery/extension.js';
import { findIncident, type Incident, isPrecedentOf } from '../../store/incidents.js';
import type { EmbeddingsConfig } from './config.js';
import { embed, modelName } from './embedder.js';
import { nearest, type Probe } from './nearest.js';
import type { Passage } from './rules/passages.js';
import { ranked } from './rules/rank.js';
import {
  type Corpus,
  findByWords,
  findIncidentVector,
  findPassages,
  INCIDENTS,
  PASSAGES,
  removeIncidentVectors,
} from './store.js';

/** What is looked for. With no `probe`, only words are searched, and `note` says why. */
export interface Query {
  text: string;
  probe?: Probe;
  note?: string;
}

const NEAREST = 200;
const BY_WORDS = 20;
const PASSAGES_SHOWN = 3;
/** Nobody chose the words of an incident's title, so one of many in common means little. */
const LEAST_SHARE = 0.3;
const PATIENCE_MS = 5000;
const PAUSE_MS = 30_000;

/** After a failure, searches leave the model alone for a while. A changed config tries at once. */
const failures = new WeakMap<EmbeddingsConfig, { until: number; note: string }>();

export const searchExtension: Extension = {
  erase: (db, { incidentIds }) => removeIncidentVectors(db, incidentIds),
  passagesOn,
  async similarTo(deps, incident, byWords, limit) {
    const query = await queryOfIncident(deps, incident);
    if (!query.probe) return byWords;
    const among = { limit, filter: isPrecedentOf(incident), byWords: byWords.map(({ id }) => id) };
    const same = byWords.filter(({ fingerprint }) => fingerprint === incident.fingerprint).map(({ id }) => id);
    const ids = [...new Set([...same, ...(await find(deps, INCIDENTS, query, among))])];
    return findIncidents(deps, ids.slice(0, limit));
  },
};

export async function findIncidents({ db }: Deps, ids: string[]): Promise<Incident[]> {
  return (await Promise.all(ids.map((id) => findIncident(db, id)))).filter((found) => found !== undefined);
}

export async function passagesOn(deps: Deps, incident: Incident): Promise<Passage[]> {
  if (deps.config.search.runbooks === undefined) return [];
  const query = await queryOfIncident(deps, incident);
  return findPassages(deps.db, await find(deps, PASSAGES, query, { limit: PASSAGES_SHOWN, leastShare: LEAST_SHARE }));
}

export async function queryOf({ config, now }: Deps, given: string): Promise<Query> {
  const text = storable(maskText(given, config.secrets));
  const settings = config.search.embeddings;
  if (!settings) return { text, note: 'Found by words alone, since search.embeddings is not set.' };
  const failure = failures.get(settings);
  if (failure && failure.until > now()) return { text, note: failure.note };
  try {
    const [vector = []] = await embed(settings, [text], AbortSignal.timeout(PATIENCE_MS));
    return { text, probe: { model: modelName(settings), vector } };
  } catch (error) {
    const note = `Found by words alone. ${(error as Error).message}.`;
    failures.set(settings, { until: now() + PAUSE_MS, note });
    return { text, note };
  }
}

async function queryOfIncident(deps: Deps, { id, title }: Incident): Promise<Query> {
  const settings = deps.config.search.embeddings;
  const vector = settings && (await findIncidentVector(deps.db, id, modelName(settings)));
  if (!settings || !vector) return queryOf(deps, title);
  return { text: title, probe: vector.length > 0 ? { model: modelName(settings), vector } : undefined };
}

/** The ids of the best rows, by meaning and by words together. `byWords` is for a caller with a text search of its own. */
export async function find(
  { db, config }: Pick<Deps, 'db' | 'config'>,
  corpus: Corpus,
  { text, probe }: Query,
  options: { limit: number; filter?: Sql; byWords?: string[]; leastShare?: number },
): Promise<string[]> {
  const { limit, filter, leastShare = 0 } = options;
  const least = config.search.embeddings?.minSimilarity ?? 0;
  const searchWords = async (): Promise<string[]> =>
    (await findByWords(db, corpus, text, { limit: Math.max(limit, BY_WORDS), filter }))
      .filter(({ share }) => share >= leastShare)
      .map(({ id }) => id);
  const [byWords, near] = await Promise.all([
    options.byWords ?? searchWords(),
    probe ? nearest(db, corpus, probe, NEAREST) : [],
  ]);
  if (!probe) return byWords.slice(0, limit);
  const hits = near.filter(({ similarity }) => similarity >= least);
  const ids = [...byWords, ...hits.map(({ id }) => id)];
  const found = await findByWords(db, corpus, text, { limit: ids.length, ids, filter });
  return ranked(found, near, Math.min(least, near.at(-1)?.similarity ?? least))
    .slice(0, limit)
    .map(({ id }) => id);
}
