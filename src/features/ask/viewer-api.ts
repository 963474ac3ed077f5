import { checked } from '../../clients/http/input.js';
import { maskProse } from '../../clients/http/prose.js';
import type { Route, RouteInput } from '../../clients/http/route.js';
import type { Api } from '../../clients/mcp/tool.js';
import { parseJson, stringifyJson } from '../../domain/json/text.js';
import { type Deps, Refusal } from '../../recovery/deps.js';

/** The API's own routes, called inside this process as a viewer of that name, whatever role the asker has. */
export function viewerApi(deps: Deps, routes: readonly Route[], name: string): Api {
  return async (method, path, request) => {
    const id = path.split('/')[3] ?? '';
    const route = routes.find((each) => each.method === method && each.path.replace('{id}', id) === path);
    if (route?.role !== 'viewer') throw new Refusal(403, 'That cannot be done from a conversation.');
    const query = route.query && checked(route.query, request.query ?? {}, 'The query');
    const body = await maskProse(deps, route.body && checked(route.body, request.body, 'The body'), id);
    const caller = { name, role: 'viewer', via: 'ask' };
    return parseJson(
      stringifyJson(await route.handle({ deps, caller, id, query, body } as RouteInput<unknown, unknown>)),
      256,
    );
  };
}
