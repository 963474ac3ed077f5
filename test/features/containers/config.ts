import { parseConfig } from '../../../src/features/config.js';

export function containersOf(section: object) {
  const { containers } = parseConfig(JSON.stringify({ containers: section }), 'reprise.yaml', {});
  if (!containers) throw new Error('The section was not read');
  return containers;
}
