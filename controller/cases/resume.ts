import { typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import { form } from '../forms/form.ts';
import { GiveUp } from '../jobs/kind.ts';
import { action } from '../machine/action.ts';
import type { Flow } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import { flow } from '../machine/flow.ts';
import type { ActionNode, Machine } from '../machine/nodes.ts';
import { outcome, redirect } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { sending } from '../mail/declared.ts';
import { type Mail, mail, sendFor } from '../mail/mail.ts';
import type { RunData } from '../runs/run.ts';
import { hashOfKey, issueKey, lockLink, readLink, supersedeLinks, useLink } from './links.ts';
import { runtimeOf, secondsAfter } from './runtime.ts';

export const SERVE_LINKS = 'Add "resume: resumeByLink()" to the flows of config.ts.';

type LinkMail = Mail<{ url: string; until: Date }>;

export const linkMail: LinkMail = mail({ view: 'handrail/mail/resume' });
/** For an address that its owner has just proven. */
export const firstLinkMail: LinkMail = mail({ view: 'handrail/mail/resume', overLimit: 'send' });

/** From the entry on, only the hash travels, since parameters are stored with each submission. */
const open = action({
  form: form({ key: field.hidden({ optional: true }) }),
  run: ({ input }) => outcome('done', { params: { link: hashOfKey(input.key ?? '') } }),
});

export const resumeEntryIn = ({ flows }: Machine): ActionNode | undefined =>
  [...flows.values()].map(({ entries }) => entries.get('get:init')).find((entry) => entry?.module === open);

async function newLink(context: Context, run: string, email: string): Promise<string> {
  const { machine, addresses, baseUrl } = runtimeOf(context);
  const entry = resumeEntryIn(machine);
  if (!entry) throw new Error(`resumeLink() needs a flow that serves its links. ${SERVE_LINKS}`);
  return baseUrl.absolute(addresses.ofAction(entry, { key: await issueKey(context, run, email) }));
}

/** A job commits no run, so it marks the row itself. */
async function keepFromJob(context: Context, id: string): Promise<void> {
  const { db } = context;
  const row = await db.oneOrNone<{ data: RunData | null }>(
    'select data from handrail.runs where id = $1 for update',
    bound(id),
  );
  if (!row?.data) throw new GiveUp('resumeLink() was called for a run that is no longer kept.');
  if (row.data.kept) return;
  const until = secondsAfter(context, runtimeOf(context).limits.savedRunSeconds);
  await db.run(
    'update handrail.runs set data = $2, saved = true, expires_at = greatest(expires_at, $3) where id = $1',
    bound(id, JSON.stringify({ ...row.data, kept: true }), until),
  );
}

/**
 * An absolute address for a mail to `email`, which opens the present run once, in any browser and with no account.
 * The run then outlasts its visitor's session.
 *
 * @example
 * await reminder.send(context, { to: email, values: { url: await resumeLink(context, email) } });
 */
export async function resumeLink(context: Context, email: string): Promise<string> {
  const { run, request } = internalsOf(context);
  const id = run?.id ?? request.origin?.run;
  if (!id) throw new TypeError('resumeLink() needs a POST action or an event of a run, or a job that one has ordered.');
  if (typeof email !== 'string' || !email.includes('@'))
    throw new TypeError('resumeLink() needs the e-mail address that the link is sent to, for sending a new one.');
  if (run) run.keep();
  else await keepFromJob(context, id);
  return newLink(context, id, email);
}

export function mailLink(context: Context, which: LinkMail, run: string, to: string, url: string): Promise<boolean> {
  const until = secondsAfter(context, runtimeOf(context).limits.resumeLinkSeconds);
  return sendFor({ run }, context, which, { to, values: { url, until } });
}

const params = typed<{ link: string }>();

const working = state({
  view: 'handrail/resume/link',
  params,
  outcomes: ['ended'],
  async load(context) {
    const link = await readLink(context, context.params.link);
    return link && !link.fault ? {} : outcome('ended');
  },
});

const ended = state({
  view: 'handrail/resume/ended',
  params,
  async load(context) {
    const link = await readLink(context, context.params.link);
    return { reason: link?.fault ?? 'unknown', run: link?.isOpenHere ? link.address : undefined };
  },
  title: ({ reason }) => `.reasons.${reason}.title`,
});

const resume = action({
  params,
  outcomes: ['ended'],
  async run(context) {
    const link = await lockLink(context, context.params.link);
    if (!link || link.fault) return 'ended';
    await useLink(context, link);
    return redirect(link.address);
  },
});

const renew = sending(
  action({
    params,
    outcomes: ['sent', 'ended'],
    async run(context) {
      const link = await lockLink(context, context.params.link);
      if (!link) return 'ended';
      await supersedeLinks(context, link);
      await mailLink(context, linkMail, link.run, link.email, await newLink(context, link.run, link.email));
      return 'sent';
    },
  }),
  linkMail,
);

/**
 * The flow that serves the links of `resumeLink` and `confirmEmail`.
 *
 * @example
 * flows: { apply, resume: resumeByLink() },
 */
export function resumeByLink(): Flow<'get:init'> {
  // biome-ignore format: the machine reads as a table
  const made = flow({
    entry: ['get:init'],
    actions: {
      'get:init':    { run: open,   to: 'link' },
      'post:resume': { run: resume, to: { ended: 'ended' } },
      'post:renew':  { run: renew,  to: { sent: 'sent', ended: 'ended' } },
    },
    states: {
      link:  { show: working, allow: ['post:resume'], to: { ended: 'ended' } },
      ended: { show: ended,   allow: ['post:renew'] },
      sent:  { show: state({ view: 'handrail/resume/sent', params }), allow: ['post:renew'] },
    },
  });
  return { ...made, stockTexts: ['handrail.resume'] };
}
