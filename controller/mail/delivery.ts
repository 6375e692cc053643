import { GiveUp, Hold, type JobContext, type JobKind } from '../jobs/kind.ts';
import type { Letter, Mailer } from './mailer.ts';
import { recordMail } from './records.ts';

export const MAIL_JOB = 'handrail:mail';

/** A start wakes held mail, so this only matters to a process that was running already. */
const HELD_SECONDS = 60 * 60;

/**
 * A 5xx answer about the sender, the recipient or the message. One to the greeting or the login is about our
 * settings, as is 530, and the mail should go once those are mended.
 */
function isRefusedForGood(error: unknown): boolean {
  const { code = '', responseCode = 0 } = error as { code?: string; responseCode?: number };
  return (
    ['EENVELOPE', 'EMESSAGE'].includes(code) && (responseCode === 0 || responseCode >= 500) && responseCode !== 530
  );
}

export function deliveryJob({ smtp, hasInbox, lacks }: Mailer): JobKind {
  return {
    name: MAIL_JOB,
    // With waits that double up to six hours, that is about three days.
    attempts: 24,
    timeout: '2 minutes',
    describe: ({ name, to }: Letter) => `${name} → ${to.address}`,
    async run(context: JobContext<Letter>) {
      if (!smtp && !hasInbox) throw new Hold(`Set ${lacks} to send it.`, HELD_SECONDS);
      await smtp?.send(context.input).catch((cause: Error) => {
        throw isRefusedForGood(cause) ? new GiveUp(`The mail server refused it: ${cause.message}`) : cause;
      });
      await recordMail(context, context.input, hasInbox);
    },
  };
}
