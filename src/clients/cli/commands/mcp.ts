import { readFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { loadParts } from '../../../features/index.js';
import { ceiling, PROFILES, type Profile } from '../../mcp/profiles.js';

export function mcpCommand(program: Command): void {
  program
    .command('mcp')
    .description('Let an assistant investigate failures: an MCP server on standard input and output')
    .addOption(
      new Option('--profile <name>', 'analyst only reads; operator may also ask a person for a retry, dismissal or fix')
        .choices(PROFILES)
        .default('analyst'),
    )
    .option('--tools <names>', "only these of the profile's tools, joined by commas", (names) =>
      names.split(',').map((name) => name.trim()),
    )
    .action(serve);
}

async function serve(scope: { profile: Profile; tools?: string[] }): Promise<void> {
  const { CORE_TOOLS } = await import('../../mcp/tools.js');
  const tools = ceiling([...CORE_TOOLS, ...(await loadParts('tools')).flat()], scope);
  await useViewerToken();
  const { createMcpServer } = await import('../../mcp/server.js');
  const { StdioServerTransport } = await import('@modelcontextprotocol/sdk/server/stdio.js');
  const { version } = JSON.parse(await readFile(new URL('../../../../package.json', import.meta.url), 'utf8'));
  await createMcpServer(tools, version).connect(new StdioServerTransport());
}

/** Other commands take the operator's token from the data folder. With a token in the environment, this one never does. */
async function useViewerToken(): Promise<void> {
  const { readToken } = await import('../../../config/access.js');
  const environment = (await import('../../../config/environment.js')).readEnvironment();
  const token = environment.REPRISE_VIEWER_TOKEN ?? environment.REPRISE_TOKEN ?? readToken(environment, 'viewer');
  if (!token)
    throw new Error(
      "There is no token. Set REPRISE_VIEWER_TOKEN, or set REPRISE_DATA_DIR to the service's data folder.",
    );
  process.env.REPRISE_TOKEN = token;
}
