// The development inbox. Anyone who can reach the server can read it, so production never has one.

import type Koa from 'koa';
import { formatValue } from '../i18n/format.ts';
import { readInbox } from '../mail/records.ts';
import type { Edge } from './edge.ts';
import { guardContent, OF_EVERY_ANSWER } from './headers.ts';

const MOST_SHOWN = 50;

/** A mail has its own styles, but may run nothing. Its links open in a tab of their own. */
const MAIL_POLICY = `default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'self'; sandbox allow-popups allow-popups-to-escape-sandbox`;

export const inboxAddress = ({ addresses }: Pick<Edge, 'addresses'>): string => `${addresses.prefix}/_inbox`;

export async function serveInbox(edge: Edge, ctx: Koa.Context): Promise<void> {
  const { pool, owner, addresses, assets, views, timeZone } = edge;
  const query = new URLSearchParams(ctx.querystring);
  const [to, messageId] = ['to', 'html'].map((name) => query.get(name)?.replaceAll('\0', '') || undefined);
  const mails = await readInbox(pool.reader, owner.name, { to, messageId, most: MOST_SHOWN });
  ctx.res.setHeaders(OF_EVERY_ANSWER);
  ctx.type = 'html';
  if (messageId) {
    ctx.set('Content-Security-Policy', MAIL_POLICY);
    ctx.body = mails[0]?.html.replace(/<head>/i, '$&<base target="_blank">') ?? 'This mail is no longer kept.';
    ctx.status = mails[0] ? 200 : 404;
    return;
  }
  guardContent(edge, ctx);
  ctx.body = views.render('handrail/inbox', {
    mails: mails.map((mail) => ({ ...mail, when: formatValue(mail.sentAt, 'datetime', 'en', timeZone).text })),
    to,
    most: MOST_SHOWN,
    lacks: edge.mailer?.lacks,
    here: inboxAddress(edge),
    stylesheet: addresses.ofAsset(assets.versioned('handrail.css')),
    icon: addresses.ofAsset(assets.versioned('icon.svg')),
  });
}
