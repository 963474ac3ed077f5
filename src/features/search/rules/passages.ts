import { digest } from '../../../domain/digest.js';

export interface Passage {
  id: string;
  file: string;
  /** The file, and the headings above the text. */
  title: string;
  text: string;
}

/** About as much as a small embedding model reads. */
const MAX_PASSAGE_CHARS = 1000;
const MAX_TITLE_CHARS = 300;

/** Splits a runbook at its Markdown headings, and a long section between paragraphs, lines or words. */
export function passagesOf(file: string, content: string): Passage[] {
  return sectionsOf(content).flatMap(({ headings, lines }) => {
    const title = [file, ...headings.filter(Boolean)].join(' > ').slice(0, MAX_TITLE_CHARS).toWellFormed();
    return piecesOf(lines.join('\n')).map((text) => ({
      id: `rb_${digest([title, text]).slice(0, 12)}`,
      file,
      title,
      text,
    }));
  });
}

function sectionsOf(content: string): { headings: string[]; lines: string[] }[] {
  let section = { headings: [] as string[], lines: [] as string[] };
  const sections = [section];
  let isCode = false;
  for (const line of content.split(/\r\n?|\n/)) {
    if (/^\s*(?:```|~~~)/.test(line)) isCode = !isCode;
    const level = isCode ? undefined : /^#{1,6}(?=[ \t])/.exec(line)?.[0].length;
    if (level === undefined) {
      section.lines.push(line);
      continue;
    }
    section = { headings: section.headings.slice(0, level - 1), lines: [] };
    section.headings[level - 1] = line.slice(level).trim();
    sections.push(section);
  }
  return sections;
}

function piecesOf(text: string): string[] {
  const pieces: string[] = [];
  for (let rest = text.trim(); rest !== ''; ) {
    const head = rest.slice(0, MAX_PASSAGE_CHARS);
    const breaks = head === rest ? [] : ['\n\n', '\n', ' '].map((mark) => head.lastIndexOf(mark));
    const end = breaks.find((at) => at > MAX_PASSAGE_CHARS / 3) ?? head.replace(/[\ud800-\udbff]$/, '').length;
    pieces.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  return pieces;
}
