import { action, refuse } from 'koa-handrail';
import { pitchOf } from '../db/pitches.ts';
import { billOf } from './fee.ts';
import { application } from './questions.ts';

export const submit = action({
  answers: application,
  outcomes: ['due', 'settled'],
  async run(context) {
    const { paid, due } = await billOf(context);
    const pitch = await pitchOf(context.db, context.answers.stall.pitch);
    // An application that was sent back may be unable to change its pitch, so that is left to the caseworker.
    if (pitch.isTaken && paid === 0) return refuse(['review.pitch-taken', { pitch: pitch.name }]);
    return due > 0 ? 'due' : 'settled';
  },
});
