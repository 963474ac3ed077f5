import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { featureFiles, root } from './project.js';

/**
 * The dashboard's one script: each feature's web.tsx, then the core's pages, with Preact and its licence.
 * @returns {Promise<string>}
 */
export async function bundleDashboard() {
  // Not at the top, since this module is loaded before the dependencies are installed.
  const { build } = await import('esbuild');
  const web = join(root, 'src/clients/web');
  const modules = [...featureFiles('web.tsx'), join(web, 'main.tsx')];
  const { outputFiles } = await build({
    stdin: { contents: modules.map((file) => `import ${JSON.stringify(file)};\n`).join(''), resolveDir: root },
    absWorkingDir: root,
    tsconfig: join(web, 'tsconfig.json'),
    bundle: true,
    format: 'esm',
    target: 'es2023',
    footer: { js: `/* Preact: ${readFileSync(join(root, 'node_modules/preact/LICENSE'), 'utf8')}*/` },
    write: false,
  });
  return outputFiles[0].text;
}
