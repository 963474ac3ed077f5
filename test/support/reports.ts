import { type Hints, readReport as read } from '../../src/domain/intake/read-report.js';
import { parseConfig } from '../../src/features/config.js';

const { reportShapes } = parseConfig('', 'reprise.yaml', {});

/** Reads a report in any shape that the service takes. */
export function readReport(text: string, hints: Hints = {}, secrets: string[] = []) {
  return read(text, hints, secrets, reportShapes);
}
