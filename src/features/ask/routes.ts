import { z } from 'zod';
import { actor, nameOf } from '../../clients/http/actor.js';
import { words } from '../../clients/http/input.js';
import { type Route, route } from '../../clients/http/route.js';
import { nameMasker } from '../../domain/mask/text.js';
import { askQuestion, viewConversation } from './conversations.js';
import { MAX_QUESTION_CHARS, questionSchema } from './rules/question.js';

export const questionRoutes: Route[] = [
  ['incidents', 'an incident'],
  ['failures', 'an item'],
].flatMap(([collection, subject]) => [
  route({
    method: 'POST',
    path: `/v1/${collection}/{id}/questions`,
    summary: `Ask about ${subject}. The answer appears in your conversation about it`,
    role: 'viewer',
    status: 202,
    body: z.strictObject({ question: words(MAX_QUESTION_CHARS), actor }),
    returns: questionSchema,
    handle: ({ deps, id, caller, body }) =>
      askQuestion(deps, { subjectId: id, askedBy: nameOf(caller, body.actor) }, body.question),
  }),
  route({
    method: 'GET',
    path: `/v1/${collection}/{id}/questions`,
    summary: `Your conversation about ${subject}, oldest first`,
    role: 'viewer',
    query: z.object({ actor }),
    returns: z.object({ items: z.array(questionSchema) }),
    async handle({ deps, id, caller, query }) {
      // As the name in a body is.
      const askedBy = nameOf(caller, query.actor && nameMasker(deps.config.secrets)(query.actor));
      return { items: await viewConversation(deps, { subjectId: id, askedBy }) };
    },
  }),
]);
