// A process of its own, so that webpack's memory is given back before `npm start` goes on to run the service.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { fail, featureFiles, root } from './lib/project.js';

// The bundler takes one entry, which here exports the core's workflows and each feature's.
const modules = [join(root, 'src/workflows/index.ts'), ...featureFiles('workflows.ts')];
mkdirSync(join(root, '.build'), { recursive: true });
const folder = mkdtempSync(join(root, '.build/workflows-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const entry = join(folder, 'index.js');
writeFileSync(entry, modules.map((file) => `export * from ${JSON.stringify(file)};\n`).join(''));

const { code } = await bundleWorkflowCode({
  workflowsPath: entry,
  payloadConverterPath: join(root, 'src/workflows/payload-converter.ts'),
  logger: new DefaultLogger('WARN'),
}).catch(fail);
writeFileSync(process.argv[2], code);
