// A state as a program gets it: what it declares of its model, and what can be done next.

import type Koa from 'koa';
import { runApplicationCode } from '../cycle/application-code.ts';
import { contextOf, withServices } from '../cycle/caller.ts';
import { canGoBack, hasErrors, type Page } from '../cycle/page.ts';
import type { Visit } from '../cycle/visit.ts';
import { NO_FORM } from '../forms/form.ts';
import { type JsonSchema, project, schemaOfShape } from '../forms/shape.ts';
import type { Wording } from '../forms/wording.ts';
import { BACK } from '../machine/nodes.ts';
import { isEntry } from '../machine/sequence.ts';
import { isOffered, itemRows, taskRows } from '../render/helpers/sections.ts';
import { Rendering } from '../render/rendering.ts';
import type { Edge } from './edge.ts';
import { describeErrors, type ErrorDetail, type ProblemDetails, writeProblem } from './problem-details.ts';

export async function sendState(edge: Edge, ctx: Koa.Context, visit: Visit, page: Page): Promise<void> {
  const { state, model, entered, notices } = page;
  const rendering = new Rendering(edge, page);
  const { wording } = rendering;
  const context = { ...contextOf(visit), params: page.params };
  const names = new Set([...state.allowed.keys(), ...(state.flow?.entries.keys() ?? [])]);
  if (canGoBack(page)) names.add(BACK);

  const actions = [];
  for (const action of [...names].flatMap((name) => rendering.actionIfAllowed(name) ?? [])) {
    if (!isOffered(rendering, action.builtIn)) continue;
    const form = action.form ?? NO_FORM;
    const schema = schemaOfShape(form, 'input');
    for (const [name, field] of Object.entries(form.fields)) {
      if (typeof field.options !== 'function' || field.dependsOn) continue;
      const offered = (
        await withServices(visit, () =>
          runApplicationCode(visit, action.path, () => page.offers.load(field, {}, context)),
        )
      ).map(({ value, label }) => ({
        const: value,
        title: label,
      }));
      const own = (schema.properties as Record<string, JsonSchema>)[name] as JsonSchema;
      Object.assign(own.items ?? own, {
        anyOf: [...offered, ...(field.required || field.multiple ? [] : [{ const: null }])],
      });
    }
    const address = edge.addresses.ofAction(action, undefined, isEntry(action) ? undefined : page.token);
    actions.push({
      name: action.name,
      label: rendering.actionLabel(action),
      method: action.method.toUpperCase(),
      address,
      schema,
    });
  }

  const body = {
    flow: state.flow?.name,
    state: state.name,
    data: project(state.screen.data ?? {}, model),
    notices: notices.map(({ kind, key, values = {} }) => ({ kind, text: wording.message([key, values]) })),
    errors: describeErrors(entered?.errors ?? [], entered?.action.form, wording),
    actions,
    ...(state.tasks && page.place && { tasks: taskRows(rendering) }),
    ...(state.list && page.place && { items: itemRows(rendering).map(({ removeAddress: _, ...item }) => item) }),
  };
  if (hasErrors(page)) writeProblem(ctx, invalidInput(wording, body.errors), body);
  else ctx.body = { title: rendering.title, ...body };
}

const invalidInput = (wording: Wording, errors: readonly ErrorDetail[]): ProblemDetails => ({
  status: 422,
  code: 'invalid',
  title: wording.message('handrail.api.titles.invalid'),
  detail: errors[0]?.detail ?? '',
  errors,
});
