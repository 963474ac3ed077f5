/** JSON with no loss. A number that a double would respell, such as a 64-bit id, is held as a string behind this mark. */
const MARK = `number-${crypto.getRandomValues(new Uint32Array(4)).join('-')}:`;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');

export function parseJson(text: string): unknown {
  // First as it is, so that an error gives the place in the person's own text.
  JSON.parse(text);
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) =>
      token.startsWith('"') || String(Number(token)) === token ? token : `"${MARK}${token}"`,
    ),
  );
}

export function stringifyJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(MARKED, '$1');
}

/** What a person has typed into a field of a form. */
export function readJson(field: string, text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw Object.assign(new Error(`This is not valid JSON: ${(error as Error).message}`), { field });
  }
}
