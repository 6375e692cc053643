// Requests about a form that do not submit it. They pass the same guards as its action, and no field can block them.

import { Fault } from '../../forms/field.ts';
import { parseText } from '../../forms/text-fields.ts';
import { applyEdit, fieldAt } from '../../forms/texts.ts';
import { runApplicationCode } from '../application-code.ts';
import { type Permit, paramsOf } from '../position.ts';
import { problem, type Reply } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { commitPost } from './commit.ts';
import { readerOf, readInput, refusal, typedTexts } from './input.ts';
import { nothingDone } from './run-action.ts';

const MOST_SUGGESTIONS = 10;
const LONGEST_SEARCH = 200;

export function helpWithForm(visit: Visit, permit: Permit): Promise<Reply> | undefined {
  const { suggest, edit } = visit.request;
  if (suggest !== undefined) return suggestions(visit, permit, suggest);
  return edit === undefined ? undefined : editForm(visit, permit, edit);
}

async function suggestions(visit: Visit, { action, from }: Permit, name: string): Promise<Reply> {
  const field = action.form && fieldAt(action.form, name);
  if (!field?.suggest) throw problem('invalid-action');
  const text = parseText(visit.request.query.get('q')?.trim() ?? '', false);
  if (text instanceof Fault || text === '' || text.length > LONGEST_SEARCH) return { kind: 'json', body: [] };
  const reader = readerOf(visit, paramsOf(from));
  const found = await runApplicationCode(
    visit,
    `The form of ${action.path}`,
    () => field.suggest?.(text, reader) ?? [],
  );
  return { kind: 'json', body: found.slice(0, MOST_SUGGESTIONS) };
}

/** Adds or removes a row, drops a file, or just shows the form again so that its dependent lists follow. */
async function editForm(visit: Visit, permit: Permit, edit: string): Promise<Reply> {
  const { action, from } = permit;
  const { request, runtime } = visit;
  if (!action.form) throw problem('invalid-action');
  const texts = applyEdit(action.form, typedTexts(visit, action.form), edit);
  if (action.method === 'get') throw refusal(visit, permit, [], (await readInput(visit, permit)).values, texts);
  if (!from || !request.token) throw problem('invalid-sequence');
  // Through a redirect like any other POST, so that refresh and Back are as safe here as elsewhere.
  const location = runtime.addresses.ofShownPage(action.flow, request.token.text);
  return commitPost(visit, permit, nothingDone(visit), {
    location,
    notices: [],
    edited: { action: action.name, texts },
  });
}
