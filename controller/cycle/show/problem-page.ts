import { describeError } from '../../common/describe-error.ts';
import { Offers } from '../../forms/options.ts';
import { localAddress } from '../../machine/addresses.ts';
import type { BuiltInPage } from '../../machine/config.ts';
import { findFlow } from '../../machine/nodes.ts';
import { LONGEST_ADDRESS } from '../../sessions/overflow.ts';
import { runApplicationCode } from '../application-code.ts';
import { contextOf, withServices } from '../caller.ts';
import type { Page } from '../page.ts';
import type { ProblemReply } from '../reply.ts';
import type { PageRequest } from '../request.ts';
import type { Runtime } from '../runtime.ts';
import { themeOf, type Visit } from '../visit.ts';
import { signToken } from './load-page.ts';
import { isSessionOver, wayBackToForm } from './way-back.ts';

/** A built-in page. It must not need the database, unless the application's replacement for it does. */
export async function loadProblemPage(
  runtime: Runtime,
  request: PageRequest,
  visit: Visit | undefined,
  reply: ProblemReply,
  showsCauses: boolean,
): Promise<Page> {
  const { translator } = request;
  const state = runtime.machine.pages[reply.page];
  const mayTryAgain = visit && (isSessionOver(visit, reply) || reply.page === 'error' || reply.page === 'over-limit');
  const toForm = mayTryAgain ? await wayBackToForm(visit) : undefined;
  const ways = waysForward(runtime, request, visit, reply.page, toForm);
  const model = {
    explanation: translator.text([`handrail.problem.${reply.reason ?? reply.page}`, reply.values ?? {}]),
    ways: ways.filter(({ address }) => address.length <= LONGEST_ADDRESS),
    reference: 'error' in reply ? request.id : undefined,
    causes: 'error' in reply && showsCauses ? describeError(reply.error, { isForPage: true }) : [],
  };
  const { load } = state.screen;
  const loadOwn = async (known: Visit): Promise<unknown> => load?.({ ...contextOf(known), params: {}, answers: {} });
  const own =
    load && visit && reply.page !== 'unavailable'
      ? await withServices(visit, () => runApplicationCode(visit, state.path, () => loadOwn(visit)))
      : undefined;
  const address =
    request.method === 'get' && request.address.length <= LONGEST_ADDRESS && localAddress(request.address);
  return {
    state,
    params: {},
    model: { ...model, ...(own as object | undefined) },
    user: visit?.user,
    session: visit?.data,
    translator,
    offers: new Offers(),
    notices: [],
    // A visitor with no cookie gets none here: a stray request must not replace a session.
    token: visit && !visit.session.isNew ? await signToken(visit, { state, params: {} }, {}) : undefined,
    address: address || runtime.addresses.home,
    entered: reply.entered,
    theme: visit && themeOf(visit),
  };
}

function waysForward(
  { addresses, machine }: Runtime,
  { token, flow, translator, action }: PageRequest,
  visit: Visit | undefined,
  page: BuiltInPage,
  toForm: string | undefined,
): { address: string; label: string; action?: string }[] {
  const label = (name: string): string => translator.text(`handrail.problem.${name}`);
  const ways = [];
  const origin = token && page !== 'expired' && token.visitor === visit?.visitor && findFlow(machine, token.flow);
  if (toForm) ways.push({ address: toForm, label: label(origin ? 'return' : 'return-to-text') });
  else if (origin && action) ways.push({ address: addresses.ofShownPage(origin, token.text), label: label('return') });
  const start = page !== 'forbidden' && flow?.entries.get('get:init');
  if (start) ways.push({ address: addresses.ofAction(start), label: label('restart'), action: start.name });
  else ways.push({ address: addresses.home, label: label('home'), action: machine.home.name });
  return ways;
}
