import { expect, inject, test } from 'vitest';
import { runModel } from '../model/run.js';
import { newDatabase } from '../support/database.js';

test.each([1, 2, 3, 4, 5, 6])('every promise holds after each move of seed %i', async (seed) => {
  const { broken, trace, effects } = await runModel(await newDatabase(inject('servers').postgresUrl), seed, 500);
  expect(broken, trace.join('\n')).toEqual([]);
  expect(effects).toBeGreaterThan(5);
});
