import type { Finding } from '../common/finding.ts';
import { type Nothing, typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf, isPostedAction } from '../context/internals.ts';
import type { PageRequest } from '../cycle/request.ts';
import { bound } from '../database/db.ts';
import { Fault, type Field } from '../forms/field.ts';
import { form } from '../forms/form.ts';
import { plainNumerals } from '../forms/numerals.ts';
import { action } from '../machine/action.ts';
import type { Subflow } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import { subflow } from '../machine/flow.ts';
import { findState, type Machine } from '../machine/nodes.ts';
import { outcome, refuse } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { sending } from '../mail/declared.ts';
import { mail } from '../mail/mail.ts';
import { currentRun } from '../runs/current-run.ts';
import { stepKey } from '../sessions/page-token.ts';
import { CODE_DIGITS, isConfirmed, issueCode, tryCode } from './codes.ts';
import { readdressLinks } from './links.ts';
import { firstLinkMail, linkMail, mailLink, resumeEntryIn, resumeLink, SERVE_LINKS } from './resume.ts';
import { runtimeOf } from './runtime.ts';

const codeMail = mail({ view: 'handrail/mail/code', values: typed<{ code: string; minutes: number }>() });

const emailForm = form({ email: field.email() });
const answers = { email: emailForm };

/** Being secret, it is kept in no answer or draft. */
const codeField: Field<string> = {
  ...field.text(),
  secret: true,
  attributes: { type: 'text', inputmode: 'numeric', autocomplete: 'one-time-code' },
  parse(typedCode) {
    const digits = plainNumerals(typedCode).replace(/[\s-]/g, '');
    return digits.length === CODE_DIGITS && /^\d+$/.test(digits) ? digits : new Fault('digits');
  },
};

const minutesOf = (context: Context): number => Math.ceil(runtimeOf(context).limits.codeSeconds / 60);

async function sendCode(context: Context, email: string): Promise<void> {
  const code = await issueCode(context, email);
  await codeMail.send(context, { to: email, values: { code, minutes: minutesOf(context) } });
}

/** Tells the calls of this subflow in one run apart. */
function postedCall(context: Context): string {
  const { flow, token } = internalsOf(context).request as unknown as PageRequest;
  const posted = flow && token && findState(flow, token.state);
  return stepKey(posted?.scope ?? '', token?.run?.items);
}

/** Makes a confirmed address that of the posted step, and tells whether that is a change. */
async function adopt(context: Context, email: string): Promise<boolean> {
  const { db } = context;
  const [run, step] = [currentRun(context).id, postedCall(context)];
  const all = await db.any<{ step: string; email: string }>(
    'select step, email from handrail.confirmed_addresses where run = $1',
    bound(run),
  );
  const former = all.find((each) => each.step === step)?.email;
  if (former === email) return false;
  await db.run(
    'insert into handrail.confirmed_addresses values ($1, $2, $3) on conflict (run, step) do update set email = $3',
    bound(run, step, email),
  );
  if (former && !all.some((each) => each.step !== step && each.email === former))
    await readdressLinks(context, run, former, email);
  return true;
}

const codePage = state({
  view: 'handrail/confirm/code',
  answers,
  outcomes: ['confirmed'],
  async load(context) {
    const { email } = context.answers.email;
    // Back from the next step comes here, where there is no code left to type.
    if (await isConfirmed(context, email))
      return outcome('confirmed', { notice: ['handrail.confirm.confirmed-already', { email }] });
    return { email, minutes: minutesOf(context) };
  },
});

/** The actions that mail a link, for `checkLinks` to find. */
const MAILING_LINKS = new WeakSet<object>();

type Confirmation = Subflow<Nothing, { confirmed: { email: string } }>;

/**
 * A subflow that asks for an e-mail address, and confirms it with a mailed code. Its exit `confirmed` gives the parameter
 * `email`. Unless `link` is false, it then mails a link that resumes the run. In an item of a list, where the address
 * may well be someone else's, it does so only if `link` is true.
 *
 * @example
 * contact: { call: confirmEmail(), to: { confirmed: 'tasks' } },
 */
export function confirmEmail({ link }: { link?: boolean } = {}): Confirmation {
  const mailsLink = link !== false;
  const mailsLinkIn = (context: Context): boolean => link ?? !postedCall(context).includes('@');
  const pass = async (context: Context, email: string, which: typeof linkMail): Promise<void> => {
    if ((await adopt(context, email)) && mailsLinkIn(context))
      await mailLink(context, which, currentRun(context).id, email, await resumeLink(context, email));
  };
  const passOrSend = async (context: Context, email: string): Promise<boolean> => {
    const isPassed = await isConfirmed(context, email);
    // A replayed step has the answer that it was passed with, so there is nothing to adopt.
    if (isPassed && isPostedAction(context)) await pass(context, email, linkMail);
    if (!isPassed) await sendCode(context, email);
    return isPassed;
  };

  const ask = action({
    form: emailForm,
    outcomes: ['sent', 'confirmed'],
    async run(context) {
      const { email } = context.input;
      return (await passOrSend(context, email)) ? outcome('confirmed', { params: { email } }) : 'sent';
    },
  });

  const resend = action({
    answers,
    outcomes: ['sent', 'confirmed'],
    async run(context) {
      const { email } = context.answers.email;
      return (await passOrSend(context, email))
        ? outcome('confirmed', { params: { email } })
        : outcome('sent', { notice: 'handrail.confirm.resent' });
    },
  });

  const check = action({
    form: form({ code: codeField }),
    answers,
    async run(context) {
      const { email } = context.answers.email;
      const { kind, ...values } = await tryCode(context, email, context.input.code);
      if (kind !== 'right' && kind !== 'right-again') return refuse({ code: [`.refusals.${kind}`, values] });
      await pass(context, email, firstLinkMail);
      const news = kind === 'right-again' ? 'used-already' : mailsLinkIn(context) ? 'confirmed-with-link' : 'confirmed';
      return outcome('done', { params: { email }, notice: `handrail.confirm.${news}` });
    },
  });

  const mails = mailsLink ? [codeMail, linkMail, firstLinkMail] : [codeMail];
  const exit = { exit: 'confirmed' } as const;
  // biome-ignore format: the machine reads as a table
  const made = subflow({
    start: 'email',
    exits: { confirmed: typed<{ email: string }>() },
    actions: {
      'post:email':  { run: sending(ask, ...mails), to: { sent: 'code', confirmed: exit } },
      'post:code':   { run: check,                  to: exit },
      'post:resend': { run: resend,                 to: { sent: 'code', confirmed: exit } },
    },
    states: {
      email: { allow: ['post:email'] },
      code:  { show: codePage, allow: ['post:code', 'post:resend'], to: { confirmed: 'email' } },
    },
  });
  if (mailsLink) MAILING_LINKS.add(check);
  return { ...made, stockTexts: ['handrail.confirm'] };
}

/** Finds the confirmations whose links no flow would serve. */
export function checkLinks(machine: Machine): Finding[] {
  if (resumeEntryIn(machine)) return [];
  const states = [...machine.flows.values()].flatMap((flow) => [...flow.states.values()]);
  return states
    .filter(({ allowed }) => MAILING_LINKS.has(allowed.get('post:code')?.module ?? {}))
    .map(({ path }) => ({
      id: 'no-resume-flow',
      path: path.replace(/\.states\.code$/, ''),
      problem: 'confirmEmail() mails a link that resumes the run, but no flow serves such links',
      hint: `${SERVE_LINKS} Or mail no link, with confirmEmail({ link: false }).`,
    }));
}
