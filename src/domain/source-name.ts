/** What all spellings of one source's name have in common: letter case, Unicode form and stray spaces do not count. */
export function sourceKey(name: string): string {
  const visible = name.normalize('NFKC').replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  // The way through upper case folds ß, ς and ı too. A Turkish İ leaves its dot behind.
  const folded = visible.toLowerCase().toUpperCase().toLowerCase().replaceAll('i\u0307', 'i');
  return folded.normalize('NFKC').replace(/\s+/g, ' ').trim();
}
