import { describe, expect, test } from 'vitest';
import { useCli } from '../support/cli.js';
import { FORBIDDEN } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();
const cli = useCli(reprise);

describe.concurrent('the CLI', () => {
  test.each([
    ['pause crm --for ages', 2, 'must be a duration'],
    ['n8n backfill --since lately', 2, 'ISO 8601'],
    ['resume ..', 2, 'is not an id'],
    ['batch b_unknown', 1, 'There is no batch'],
  ])('ends "%s" with %i', async (line, code, cause) => {
    expect(await cli(line)).toMatchObject({ code, stderr: expect.stringContaining(cause) });
  });

  test('applies steps in YAML with every digit of an id, and fails on steps that are wrong', async () => {
    const id = await reprise.target().fail(FORBIDDEN, { owner: 1 });
    const apply = `repairs apply ${(await reprise.settled(id)).incidentId} - --preview`;
    const { stdout } = await cli(apply, '- { op: set, path: /owner, value: 9007199254740993 }');
    expect(stdout).toContain('/owner: 1 -> 9007199254740993');
    expect(await cli(apply, '- { op: polish }')).toMatchObject({ code: 1, stderr: expect.stringContaining('steps.0') });
  });
});
