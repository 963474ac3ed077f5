import { strToU8, zipSync } from 'fflate';

/** A string is an inline text, and `{ xml }` a cell as written after `<c `. */
type Cell = string | number | { xml: string };

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function cellXml(cell: Cell) {
  if (typeof cell === 'object') return `<c ${cell.xml}</c>`;
  return typeof cell === 'number' ? `<c><v>${cell}</v></c>` : `<c t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
}

/** An xlsx file with these sheets, each as rows or as XML, and any further parts. */
export function workbook(sheets: Record<string, Cell[][] | string>, parts: Record<string, string> = {}) {
  const names = Object.keys(sheets);
  const each = (write: (name: string, index: number) => string) => names.map(write).join('');
  const files: Record<string, string> = {
    'xl/workbook.xml': `<workbook><sheets>${each((name, index) => `<sheet name="${name}" r:id="r${index}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, index) => `<Relationship Id="r${index}" Target="worksheets/${index}.xml"/>`)}</Relationships>`,
    ...parts,
  };
  for (const [index, rows] of Object.values(sheets).entries()) {
    const data =
      typeof rows === 'string' ? rows : rows.map((row) => `<row>${row.map(cellXml).join('')}</row>`).join('');
    files[`xl/worksheets/${index}.xml`] = `<worksheet><sheetData>${data}</sheetData></worksheet>`;
  }
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)]))));
}
