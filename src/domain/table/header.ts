import { type Cell, isFilled, type Row } from './rows.js';

/** Whether these are the names of the table that the caller is after. */
export type IsHeader = (names: string[]) => boolean;

/** The header is looked for in so many rows that hold something. */
export const HEAD_ROWS = 30;

export function namesOf({ cells }: Row): string[] {
  return cells.map((cell) => String(cell).replaceAll('\ufeff', '').trim());
}

/**
 * A title, a date or a note may stand above the header, and fills fewer cells. The search ends at the first full row
 * of words, so that a value such as "Error" further down cannot turn the rows above it into a title.
 */
export function findHeader(head: readonly Row[], isHeader: IsHeader): Row | undefined {
  const filled = (row: Row): Cell[] => row.cells.filter(isFilled);
  const [widest = 0, next = 0] = head.map((row) => filled(row).length).sort((a, b) => b - a);
  const width = Math.min(widest, Math.max(2, next));
  const wide = head.filter((row) => filled(row).length > width / 2 && !/^#\s/.test(String(row.cells[0])));
  const isWords = (row: Row): boolean =>
    filled(row).every((cell) => typeof cell === 'string' && !/^[-\d\s.,:/]+$|:\s*$/.test(cell));
  if (wide[0] && isHeader(namesOf(wide[0]))) return wide[0];
  const isFull = (row: Row): boolean => filled(row).length >= (width > 3 ? width - 1 : width);
  return wide.filter(isWords).find((row) => isHeader(namesOf(row)) || isFull(row)) ?? wide[0];
}

/** Names that differ from each other, so that no cell hides another. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((given, index) => {
    let name = given || `column ${index + 1}`;
    while (taken.has(name)) name = `${name} (${index + 1})`;
    taken.add(name);
    return name;
  });
}
