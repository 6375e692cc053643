import { memo } from '../common/memo.ts';
import { toStoredJson } from '../common/stored-json.ts';
import type { Values } from '../forms/field.ts';
import { NO_FORM } from '../forms/form.ts';
import { Offers } from '../forms/options.ts';
import { allFields } from '../forms/texts.ts';
import { PARAMETER, withParameter } from '../machine/addresses.ts';
import type { StateNode, Target } from '../machine/nodes.ts';
import { isResult, type Outcome } from '../machine/results.ts';
import { hasRights } from '../machine/rights.ts';
import type { Page } from '../render/page.ts';
import { answersFor, indexOf, MissingAnswer } from '../runs/run.ts';
import { signPageToken } from '../sessions/page-token.ts';
import { checkRights, paramsOf } from './guards.ts';
import { follow } from './look.ts';
import { toResult } from './perform.ts';
import { type PageReply, type Position, Stop } from './reply.ts';
import { backToRun, restart } from './run-access.ts';
import { contextOf, expiryOf, themeOf, type Visit } from './visit.ts';

const MOST_DIVERSIONS = 10;

/** Loads all that a state needs for rendering, following the outcomes of `load` to the state that is really shown. */
export async function loadPage(visit: Visit, first: PageReply): Promise<Page> {
  let reply = first;
  for (let count = 0; count < MOST_DIVERSIONS; count++) {
    const { position, notices = [] } = reply;
    checkRights(visit, position.state.rights);
    const { load, answers } = position.state.screen;
    const model = load || answers ? await loadModel(visit, position) : {};
    if (!isResult(model)) return completePage(visit, reply, model);

    const result = toResult(position.state, model) as Outcome;
    const next = await follow(visit, position, position.state.to.get(result.name) as Target, result);
    const all = [...notices, ...(('notices' in next && next.notices) || [])];
    if (next.kind !== 'page') throw new Stop(next.kind === 'redirect' ? { ...next, notices: all } : next);
    reply = { ...next, notices: all, address: reply.address };
  }
  throw new Error(`${first.position.state.path} and the states that it leads to send each other round in circles`);
}

async function loadModel(visit: Visit, position: Position): Promise<object> {
  const { state, run } = position;
  try {
    const answers = answersFor(run?.data, state, state.screen.answers);
    return ((await state.screen.load?.(Object.assign(contextOf(visit), { params: paramsOf(position), answers }))) ??
      {}) as object;
  } catch (error) {
    if (!(error instanceof MissingAnswer) || !run) throw error;
    throw indexOf(run.data, state.id) < 0 ? backToRun(visit, run, 'changed') : restart(visit, run.flow);
  }
}

/** The choices with a loader, in the forms that a state is likely to show. */
const loadedChoices = memo((state: StateNode) =>
  [
    ...state.allowed.values(),
    ...[...(state.flow?.entries.values() ?? [])].filter(({ to }) => [...to.values()].includes(state)),
  ]
    .map(({ form, rights }) => ({
      rights,
      fields: allFields(form ?? NO_FORM).filter(({ options }) => typeof options === 'function'),
    }))
    .filter(({ fields }) => fields.length > 0),
);

async function completePage(visit: Visit, reply: PageReply, model: object): Promise<Page> {
  const { position, notices = [], fill, entered } = reply;
  const { state, run, change } = position;
  const { user, request } = visit;
  const params = paramsOf(position);
  // Whatever is not loaded ahead costs a second rendering.
  const offers = new Offers();
  for (const { rights, fields } of loadedChoices(state))
    if (hasRights(user, rights)) for (const field of fields) offers.peek(field);
  if (offers.hasMissed) await offers.loadMissed(Object.assign(contextOf(visit), { params }));

  // A form that comes back still holds what was typed over the old values, so it must go on remembering those.
  const remembered = state.screen.remember?.(model) as Values | undefined;
  const token = signToken(
    visit,
    position,
    entered ? Object.assign({}, remembered, position.params) : Object.assign({}, position.params, remembered),
  );
  const address = reply.address ?? addressOf(visit, position, token);
  return {
    state,
    params,
    model,
    user,
    session: visit.data,
    translator: request.translator,
    offers,
    notices,
    token,
    address,
    run,
    change,
    fill,
    entered,
    theme: themeOf(visit),
  };
}

export function signToken(visit: Visit, { state, run, change }: Position, params: Values): string {
  const { signer, limits } = visit.runtime;
  toStoredJson(params, "A state's parameters", limits);
  return signPageToken(signer, {
    visitor: visit.visitor,
    flow: state.flow?.name ?? '',
    state: state.id,
    params,
    expires: expiryOf(visit),
    run: run && { reference: run.reference, revision: run.revision, change },
  });
}

function addressOf({ runtime, request, ctx }: Visit, { state, run, change }: Position, token: string): string {
  if (request.method === 'get' && (!request.token || request.submission))
    return withParameter(ctx.originalUrl, PARAMETER.notices, undefined);
  if (run && indexOf(run.data, state.id) >= 0) return runtime.addresses.ofRun(run, state.id, change);
  return runtime.addresses.ofShownPage(state.flow as NonNullable<StateNode['flow']>, token);
}
