import { memo } from '../../common/memo.ts';
import { toStoredJson } from '../../common/stored-json.ts';
import type { Values } from '../../forms/field.ts';
import { NO_FORM } from '../../forms/form.ts';
import { Offers } from '../../forms/options.ts';
import { allFields } from '../../forms/texts.ts';
import type { Message } from '../../i18n/catalogue.ts';
import { PARAMETER, withParameter } from '../../machine/addresses.ts';
import { withoutDefaults } from '../../machine/default-params.ts';
import type { StateNode, Target } from '../../machine/nodes.ts';
import { isResult, type Outcome } from '../../machine/results.ts';
import { hasRights } from '../../machine/rights.ts';
import { type Refuge, refugeOf } from '../../machine/state.ts';
import { answersFor, MissingAnswer } from '../../runs/answers.ts';
import { describeRun } from '../../runs/describe.ts';
import { indexOf, isFinished, type Run } from '../../runs/run.ts';
import { mayOversee } from '../../runs/stay.ts';
import { markOfUser } from '../../sessions/ids.ts';
import { LONGEST_ADDRESS } from '../../sessions/overflow.ts';
import { signPageToken } from '../../sessions/page-token.ts';
import { runApplicationCode } from '../application-code.ts';
import { contextOf, withServices } from '../caller.ts';
import { misnamedParams } from '../misnamed-params.ts';
import type { Page } from '../page.ts';
import { isInRun, type Position, paramsOf } from '../position.ts';
import { type PageReply, Stop } from '../reply.ts';
import { attachRun } from '../run-context.ts';
import { follow } from '../steps/follow.ts';
import { standingAt, waitingPage } from '../steps/holder.ts';
import { checkRights } from '../steps/rights.ts';
import { backToTrail, restart } from '../steps/run-access.ts';
import { toResult } from '../steps/run-module.ts';
import { inLocaleOf } from '../typed-texts.ts';
import { expiryOf, runContextOf, themeOf, type Visit } from '../visit.ts';

const MOST_DIVERSIONS = 10;
/** The bytes that a token has for its parameters and its run. Encoded and signed, they still leave a link room for its own. */
const TOKEN_ROOM = 900;
const CONFIRM_REMOVAL = { view: 'handrail/remove-item', title: '.lists.remove-title' };

/** Loads all that a state needs for rendering, following the outcomes of `load` to the state that is really shown. */
export async function loadPage(visit: Visit, first: PageReply): Promise<Page> {
  let reply = first;
  for (let count = 0; count < MOST_DIVERSIONS; count++) {
    const { position, notices = [] } = reply;
    const waiting = isInRun(position) && position.run.flow.waits && waitingPage(visit, position);
    checkRights(visit.user, (waiting || position.state).rights);
    if (waiting)
      return completePage(
        visit,
        { kind: 'page', position: { ...position, state: waiting }, notices },
        { isHeld: position.state.holder !== undefined, standing: standingAt(position.run, position.state) },
      );
    if (position.removing) return { ...(await completePage(visit, reply, {})), refuge: CONFIRM_REMOVAL };
    const { load, answers } = position.state.screen;
    const offers = new Offers();
    const model = load || answers ? await loadBesideOffers(visit, position, offers) : {};
    if (!isResult(model)) return completePage(visit, reply, model, offers);
    const refuge = neededRefuge(visit, reply);
    if (refuge) return { ...(await completePage(visit, reply, {})), refuge };

    const result = toResult(position.state, model) as Outcome;
    const next = await follow(visit, position, position.state.to.get(result.name) as Target, result);
    const all = [...notices, ...(next.notices ?? [])];
    if (next.kind === 'redirect') throw new Stop({ ...next, notices: all });
    reply = { ...next, notices: all, address: reply.address };
  }
  throw new Error(`${first.position.state.path} and the states that it leads to send each other round in circles`);
}

function neededRefuge({ request: { translator } }: Visit, { position, entered }: PageReply): Refuge | undefined {
  const refuge = refugeOf(position.state.screen);
  const form = entered?.action.form;
  if (!refuge || !form) return undefined;
  const texts = inLocaleOf(translator, form, entered.texts);
  return refuge.isNeeded(form, texts, paramsOf(position), translator.formatLocale) ? refuge : undefined;
}

/** The choices need no model, so they load meanwhile. Their failure counts only if the state is shown after all. */
async function loadBesideOffers(visit: Visit, position: Position, offers: Offers): Promise<object> {
  const offering = loadLikelyOffers(visit, position, offers);
  if (!offering) return loadModel(visit, position);
  const [model, offered] = await Promise.allSettled([loadModel(visit, position), offering]);
  if (model.status === 'rejected') throw model.reason;
  if (offered.status === 'rejected' && !isResult(model.value)) throw offered.reason;
  return model.value;
}

async function loadModel(visit: Visit, position: Position): Promise<object> {
  const { state, run, place } = position;
  try {
    const answers = answersFor(place, state, state.screen.answers);
    const context = Object.assign(contextOf(visit), { params: paramsOf(position), answers });
    attachRun(context, visit, runContextOf(visit, run));
    const { load } = state.screen;
    if (load && visit.runtime.strict)
      for (const problem of misnamedParams(load, context.params)) visit.runtime.log.warn(`${state.path} ${problem}`);
    return ((load && (await runApplicationCode(visit, state.path, async () => load(context)))) ?? {}) as object;
  } catch (error) {
    if (!(error instanceof MissingAnswer) || !run || !place) throw error;
    if (indexOf(place.trail, state.id) < 0) throw backToTrail(visit, run, place, 'changed');
    if (!run.flow.waits || run.data.floor === 0) throw restart(visit, run.flow);
    // It has been sent, and perhaps paid for, so it must not start again.
    throw new Error(`${state.path} needs an answer that this run was sent without. Mark it with "?".`, {
      cause: error,
    });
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

/** Loads the lists that a page has asked for and lacks. */
export function loadOffers(
  visit: Visit,
  { state, params, offers }: Pick<Page, 'state' | 'params' | 'offers'>,
): Promise<void> {
  const load = (): Promise<void> => offers.loadMissed(Object.assign(contextOf(visit), { params }));
  return withServices(visit, () => runApplicationCode(visit, state.path, load));
}

/** Whatever is not loaded ahead costs a second rendering. Gives nothing if there is nothing to wait for. */
function loadLikelyOffers(visit: Visit, position: Position, offers: Offers): Promise<void> | undefined {
  const { state } = position;
  for (const { rights, fields } of loadedChoices(state))
    if (hasRights(visit.user, rights)) for (const field of fields) offers.peek(field);
  return offers.hasMissed ? loadOffers(visit, { state, params: paramsOf(position), offers }) : undefined;
}

const isDescribed = ({ user }: Visit, run: Run, { holder }: StateNode): boolean =>
  Boolean(run.flow.runs?.describe) && mayOversee(user, run.flow, run.data) && (Boolean(holder) || isFinished(run));

function loadDescription(visit: Visit, { flow, data }: Run): Promise<Message | undefined> {
  const describe = (): Promise<Message | undefined> => describeRun(contextOf(visit), flow.name, data);
  return runApplicationCode(visit, `flows.${flow.name}.runs.describe`, describe);
}

async function completePage(visit: Visit, reply: PageReply, model: object, offers = new Offers()): Promise<Page> {
  const { position, notices = [], fill, entered } = reply;
  const { state, run, place, change, removing } = position;
  const { user, request } = visit;
  const params = paramsOf(position);
  const offering = loadLikelyOffers(visit, position, offers);
  if (offering) await offering;

  // A form that comes back still holds what was typed over the old values, so it must go on remembering those.
  const remembered = state.screen.remember?.(model) as Values | undefined;
  const token = await signToken(
    visit,
    position,
    entered ? Object.assign({}, remembered, position.params) : Object.assign({}, position.params, remembered),
  );
  const address = await visit.runtime.overflow.fit(reply.address ?? addressOf(visit, position, token), request);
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
    about: run && isDescribed(visit, run, state) ? await loadDescription(visit, run) : undefined,
    now: request.now,
    place,
    removing,
    change,
    fill,
    entered,
    theme: themeOf(visit),
  };
}

export async function signToken(
  visit: Visit,
  { state, run, place, change }: Position,
  params: Values,
): Promise<string> {
  const { signer, limits, overflow } = visit.runtime;
  const { request } = visit;
  const room = TOKEN_ROOM - (run?.reference.length ?? 0);
  const isSmall = toStoredJson(params, "A state's parameters", limits).length * 3 <= room;
  const fitting = isSmall ? params : await overflow.shrink(params, room, request);
  const fewer = run || signer.writesFormat1() ? undefined : withoutDefaults(state, fitting);
  return signPageToken(signer, {
    visitor: visit.visitor,
    flow: state.flow?.name ?? '',
    state: state.id,
    params: fewer ?? fitting,
    omitsDefaults: fewer !== undefined,
    expires: expiryOf(visit),
    run: run && { reference: run.reference, revision: run.revision, change, items: place?.items },
    formatLocale: request.translator.formatLocale,
    user: markOfUser(visit.user),
  });
}

function addressOf({ runtime, request }: Visit, { state, run, place, change }: Position, token: string): string {
  const isItsOwn = request.method === 'get' && (!request.token || request.keys.submission);
  const asked = isItsOwn && withParameter(request.address, PARAMETER.notices, undefined);
  if (asked && asked.length <= LONGEST_ADDRESS) return asked;
  if (run && place && indexOf(place.trail, state.id) >= 0)
    return runtime.addresses.ofRun(run, state.id, change, place.items);
  return runtime.addresses.ofShownPage(state.flow as NonNullable<StateNode['flow']>, token);
}
