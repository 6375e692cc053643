import type Koa from 'koa';
import { PARAMETER } from '../machine/addresses.ts';
import { openPageToken } from '../sessions/page-token.ts';
import { type Edge, translatorOf } from './edge.ts';
import { isSameOrigin } from './request.ts';
import type { SessionCookie } from './session-cookie.ts';

const WORDS = 'idle-title idle stay ending ended continue restored discard too-large file-too-large'.split(' ');

/**
 * For a page's script: how long the page's session has left, and the words that are too seldom needed to be in every
 * page. A POST first counts as use of the session. Neither method begins a session or stores a row.
 */
export async function serveSessionStatus(edge: Edge, ctx: Koa.Context, { sentId }: SessionCookie): Promise<void> {
  const { sessions, limits } = edge;
  const query = new URLSearchParams(ctx.querystring);
  const token = openPageToken(edge.signer, query.get(PARAMETER.session));
  const translator = translatorOf(edge, ctx, query);
  const now = edge.clock();
  const readRow = async () => (await edge.store.read({ session: sentId })).session;

  async function timeLeft(): Promise<{ seconds: number; canExtend: boolean } | undefined> {
    if (!token) return undefined;
    let row = await readRow();
    if (!sentId || sessions.valueOf(sentId, row, now)?.visitor !== token.visitor)
      return { seconds: 0, canExtend: false };
    if (row && ctx.method === 'POST' && isSameOrigin(ctx)) {
      await sessions.touch(edge.pool.writer, sentId, row, now);
      row = await readRow();
    }
    const { idle, last } = sessions.endsOf(sentId, row);
    const end = Math.min(idle, last, token.expires * 1000);
    return { seconds: Math.max((end - now.getTime()) / 1000, 0), canExtend: end === idle };
  }

  // The script fills in what only it knows.
  const values = { time: '{time}', name: '{name}', limit: '{limit}' };
  ctx.body = {
    // Without the database nobody can tell, and the script asks again later.
    session: await timeLeft().catch(() => undefined),
    uploadBytes: limits.uploadBytes,
    words: {
      ...Object.fromEntries(WORDS.map((name) => [name, translator.text([`handrail.browser.${name}`, values])])),
      'file-again': translator.text(['handrail.form.file-again', values]),
    },
  };
}
