import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** The Python that has test/python/requirements.txt installed. Without it its tests are skipped, except in CI. */
export const PYTHON = process.env.PYTHON_PATH ?? resolve('.venv/bin/python');
export const lacksPython = !existsSync(PYTHON) && !process.env.CI;
