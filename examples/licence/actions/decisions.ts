import { action, currentRun, field, form, outcome, refuse, resumeLink } from 'koa-handrail';
import { addLicence } from '../db/licences.ts';
import { pitchOf } from '../db/pitches.ts';
import { mails } from './mails.ts';
import { application } from './questions.ts';

const note = field.multiline({ maxLength: 2000 });

export const grant = action({
  answers: application,
  async run(context) {
    const { db, answers, today, user } = context;
    const { reference } = currentRun(context);
    const { name: pitch } = await pitchOf(db, answers.stall.pitch);
    const licence = { reference, pitch: answers.stall.pitch, holder: answers.applicant.name };
    if (!(await addLicence(db, { ...licence, grantedOn: today, grantedBy: user?.name })))
      return refuse(['assess.not-granted', { pitch }]);
    const url = await resumeLink(context, answers.contact.email);
    await mails.granted.send(context, { to: answers.contact.email, values: { reference, pitch, url } });
    return 'done';
  },
});

export const decline = action({
  form: form({ note }),
  answers: application,
  async run(context) {
    const { input, answers } = context;
    const { reference } = currentRun(context);
    await mails.refused.send(context, { to: answers.contact.email, values: { reference, note: input.note } });
    return outcome('done', { params: { reason: input.note } });
  },
});

/** The framework reopens the `tasks` and shows the `note`. */
export const sendBack = action({
  form: form({ tasks: field.choices({ options: ['applicant', 'stall', 'staff'], min: 1 }), note }),
  answers: application,
  async run(context) {
    const { input, answers } = context;
    const { reference } = currentRun(context);
    const url = await resumeLink(context, answers.contact.email);
    await mails['sent-back'].send(context, { to: answers.contact.email, values: { reference, note: input.note, url } });
  },
});
