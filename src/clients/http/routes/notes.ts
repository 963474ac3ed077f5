import { z } from 'zod';
import { maskText } from '../../../domain/mask/mask.js';
import { viewNotes } from '../../../recovery/views/notes.js';
import { addNote, type Subject, setAssignee } from '../../../store/notes.js';
import { nameOf } from '../actor.js';
import { personName, words } from '../input.js';
import { notesReply } from '../replies/fields.js';
import { type Route, route } from '../route.js';

const actor = personName.optional().describe("Who is writing, recorded beside the token's name");

function routesFor(kind: Subject['kind']): Route[] {
  return [
    route({
      method: 'POST',
      path: `/v1/${kind}s/{id}/assignee`,
      summary: `Say who is looking after the ${kind}, or with null that nobody is`,
      role: 'operator',
      body: z.object({ assignee: personName.nullable(), actor }),
      returns: notesReply,
      async handle({ deps, id, body: { assignee, actor }, caller }) {
        const text = assignee ? `Assigned to ${assignee}.` : 'No longer assigned.';
        await deps.db.transaction(async (db) => {
          if (await setAssignee(db, { kind, id }, assignee ?? undefined))
            await addNote(db, { kind, id }, { at: deps.now(), by: nameOf(caller, actor), text });
        });
        return viewNotes(deps, { kind, id });
      },
    }),
    route({
      method: 'POST',
      path: `/v1/${kind}s/{id}/notes`,
      summary: `Add a note to the ${kind}`,
      role: 'operator',
      status: 201,
      body: z.object({ text: words(4000), actor }),
      returns: notesReply,
      async handle({ deps, id, body, caller }) {
        const text = maskText(body.text, deps.config.secrets);
        await addNote(deps.db, { kind, id }, { at: deps.now(), by: nameOf(caller, body.actor), text });
        return viewNotes(deps, { kind, id });
      },
    }),
  ];
}

export const noteRoutes: Route[] = [...routesFor('failure'), ...routesFor('incident')];
