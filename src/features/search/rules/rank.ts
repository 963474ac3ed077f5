export interface Hit {
  id: string;
  /** The cosine of the two embeddings. */
  similarity: number;
}

/** What holding all the query's words adds to a similarity. An embedding blurs codes and names, which words do not. */
const WORDS_WEIGHT = 0.3;

/**
 * Orders what either search has found. `share` is how many of the query's words a text holds, from 0 to 1. One that
 * only words found counts as being as similar as `floor`. Equals keep their order.
 */
export function ranked<Found extends { id: string; share: number }>(
  found: Found[],
  hits: Hit[],
  floor: number,
): Found[] {
  const similarities = new Map(hits.map(({ id, similarity }) => [id, similarity]));
  const score = ({ id, share }: Found): number => (similarities.get(id) ?? floor) + WORDS_WEIGHT * share;
  return found.toSorted((a, b) => score(b) - score(a));
}
