// A reset by mail. The request does the same whether or not an account has the address: only its job looks.

import type { BaseUrl } from '../common/base-url.ts';
import type { Limits } from '../common/limits.ts';
import { typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { form } from '../forms/form.ts';
import { Hold, type JobContext, type JobKind } from '../jobs/kind.ts';
import { orderJob } from '../jobs/order.ts';
import { action } from '../machine/action.ts';
import type { Addresses } from '../machine/addresses.ts';
import type { Flow } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import { flow } from '../machine/flow.ts';
import type { ActionNode, FlowNode, Machine } from '../machine/nodes.ts';
import { outcome } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { sending } from '../mail/declared.ts';
import { countMail } from '../mail/limit.ts';
import { mail, sendFor } from '../mail/mail.ts';
import { NEW_PASSWORD } from './manage-users.ts';
import { issueKeys, type LinkFault, readLink, useLink } from './reset-links.ts';

const RESET_JOB = 'handrail:password-reset';

const resetMail = mail({
  view: 'handrail/mail/password-reset',
  values: typed<{ login: string; url: string; minutes: number }>(),
});

const minutesOf = ({ resetLinkSeconds }: Limits): number => Math.ceil(resetLinkSeconds / 60);

const keyForm = form({ key: field.hidden({ optional: true }) });

const ask = sending(
  action({
    form: form({ email: field.email() }),
    async run(context) {
      const { email } = context.input;
      const excess = await countMail(context, resetMail, email);
      if (excess) throw excess;
      await orderJob(context, RESET_JOB, { email });
      return outcome('done', { params: { sentTo: email } });
    },
  }),
  resetMail,
);

const sent = state({
  view: 'handrail/reset/sent',
  params: typed<{ sentTo: string }>(),
  load: (context) => ({ minutes: minutesOf(internalsOf(context).runtime.limits) }),
});

const choice = state({
  view: 'handrail/reset/choose',
  params: keyForm,
  outcomes: ['broken'],
  async load(context) {
    const { login, fault } = await readLink(context, context.params.key ?? '');
    return fault ? outcome('broken', { params: { fault } }) : { login };
  },
});

const choose = action({
  form: form({
    newPassword: field.password(NEW_PASSWORD),
    confirmation: field.password({ autocomplete: 'new-password', sameAs: 'newPassword' }),
  }),
  params: keyForm,
  outcomes: ['reset', 'broken'],
  async run(context) {
    const { input, params, user, afterCommit } = context;
    const { userId, login, fault } = await useLink(context, params.key ?? '', input.newPassword);
    if (fault) return outcome('broken', { params: { fault } });
    const { runtime, request } = internalsOf(context);
    // Whoever forgot a password has often used up their tries.
    afterCommit(() => runtime.throttle.forget(login, request.client()));
    return outcome('reset', { signOut: user?.id === userId, notice: 'handrail.reset.done' });
  },
});

const broken = state({ view: 'handrail/reset/broken', params: typed<{ fault: LinkFault }>() });

/** `signIn` is the flow that a reset leads to. */
export function resetPassword({ signIn = 'account' }: { signIn?: string } = {}): Flow<'get:init' | 'get:choose'> {
  // biome-ignore format: the machine reads as a table
  const reset = flow({
    entry: ['get:init', 'get:choose'],
    actions: {
      'get:init':    {                to: 'ask' },
      'post:ask':    { run: ask,      to: 'sent' },
      'get:choose':  { form: keyForm, to: 'choose' },
      'post:choose': { run: choose,   to: { reset: { flow: signIn }, broken: 'broken' } },
    },
    states: {
      ask:    { show: 'handrail/reset/ask', allow: ['post:ask'] },
      sent:   { show: sent },
      choose: { show: choice,               allow: ['post:choose'], to: { broken: 'broken' } },
      broken: { show: broken },
    },
  });
  return { ...reset, stockTexts: ['handrail.reset'] };
}

const resetFlowIn = ({ flows }: Pick<Machine, 'flows'>): FlowNode | undefined =>
  [...flows.values()].find(({ states }) => states.get('ask')?.allowed.get('post:ask')?.module === ask);

/** The name of the flow that resets passwords, for a sign-in page to offer. */
export const resetFlowOf = (context: Context): string | undefined =>
  resetFlowIn(internalsOf(context).runtime.machine as Machine)?.name;

export function resetJobs(runtime: {
  machine: Machine;
  addresses: Addresses;
  baseUrl: BaseUrl;
  limits: Limits;
}): JobKind[] {
  const { machine, addresses, baseUrl, limits } = runtime;
  const entry = resetFlowIn(machine)?.entries.get('get:choose');
  const sendLinks = async (context: JobContext<{ email: string }>): Promise<void> => {
    if (baseUrl.problem) throw new Hold(baseUrl.problem, 60 * 60);
    for (const { id, login, email, key } of await issueKeys(context, context.input.email, limits.resetLinkSeconds)) {
      const url = baseUrl.absolute(addresses.ofAction(entry as ActionNode, { key }));
      // To the stored address: the typed one may only look like it.
      await sendFor({ userId: id }, context, resetMail, {
        to: email,
        values: { login, url, minutes: minutesOf(limits) },
      });
    }
  };
  return entry ? [{ name: RESET_JOB, run: sendLinks }] : [];
}
