import { action, outcome } from 'koa-handrail';
import { documentForm } from './forms/upload.ts';

export const countWords = action({
  answers: { document: documentForm },
  async run({ answers, readUpload }) {
    const text = (await readUpload(answers.document.document)).toString();
    return outcome('done', { params: { words: text.match(/\S+/g)?.length ?? 0 } });
  },
});
