// Passes requests on to the application, and adds to its pages the script that refreshes them.

import { request as forward, type IncomingMessage, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { bundle } from '../../render/bundle.ts';
import { escapeHtml } from '../../render/html.ts';
import type { Child } from './child.ts';

const SCRIPT = '/_dev/refresh.js';
const VERSION = '/_dev/version';
const NOT_KEPT = { 'cache-control': 'no-store' };
/** Where the script goes, in order of choice. Markup with none of these is only part of a page. */
const OPENINGS = [/<head(\s[^>]*)?>/i, /<html(\s[^>]*)?>/i, /<!doctype[^>]*>/i];

let script: Promise<Buffer> | undefined;

/** Answers at once, even during a reload, so that open tabs hold none of the browser's few connections. */
export function answerScript({ url }: IncomingMessage, response: ServerResponse, version: string): boolean {
  if (url === VERSION) response.writeHead(200, { ...NOT_KEPT, 'content-type': 'text/plain' }).end(version);
  else if (url === SCRIPT) {
    script ??= bundle([join(import.meta.dirname, 'refresh.js')], 'js');
    script.then(
      (body) => response.writeHead(200, { ...NOT_KEPT, 'content-type': 'text/javascript' }).end(body),
      (error: Error) => response.destroy(error),
    );
  } else return false;
  return true;
}

function withScript(markup: string, version: string, method: string | undefined, policy = ''): string {
  const nonce = /'nonce-([\w+/=-]+)'/.exec(policy)?.[1];
  const tag = `<script type="module" src="${SCRIPT}" data-version="${version}" data-method="${method}"${nonce ? ` nonce="${nonce}"` : ''}></script>`;
  const opening = OPENINGS.find((each) => each.test(markup));
  return opening ? markup.replace(opening, (found) => found + tag) : markup;
}

/** A page that Turbo fetches goes into a document that has the script already. */
const loadsDocument = ({ method, headers }: IncomingMessage): boolean =>
  method !== 'HEAD' &&
  !headers['x-turbo-request-id'] &&
  (headers['sec-fetch-dest'] ?? 'document') === 'document' &&
  Boolean(headers.accept?.includes('text/html'));

const isPage = ({ statusCode, headers }: IncomingMessage): boolean =>
  statusCode !== 206 &&
  Boolean(headers['content-type']?.startsWith('text/html')) &&
  !headers['content-encoding'] &&
  !headers['content-disposition'];

export function relay(child: Child, version: string, request: IncomingMessage, response: ServerResponse): void {
  const { method, url: path } = request;
  const fail = (text: string): void => {
    if (response.headersSent) response.destroy();
    else {
      const markup = `<!DOCTYPE html><html lang="en"><title>Not running</title><body data-state="not-running"><h1>The application is not running</h1><pre>${escapeHtml(text)}</pre><p>Mend it and save. This page will come back by itself.</p></body></html>`;
      response.writeHead(500, { ...NOT_KEPT, 'content-type': 'text/html; charset=utf-8' });
      response.end(withScript(markup, version, method));
    }
  };
  const sendPage = async (answer: IncomingMessage): Promise<void> => {
    // A kept copy would name an old version, and so be refreshed for ever.
    const { etag, 'last-modified': modified, 'transfer-encoding': transfer, ...headers } = answer.headers;
    // Latin-1 gives back the same bytes, whatever the page's encoding.
    const markup = (await buffer(answer)).toString('latin1');
    const body = Buffer.from(withScript(markup, version, method, String(headers['content-security-policy'])), 'latin1');
    response
      .writeHead(answer.statusCode as number, { ...headers, ...NOT_KEPT, 'content-length': body.length })
      .end(body);
  };
  if (!child.report.url) {
    fail(child.failure);
    return;
  }
  const isDocument = loadsDocument(request);
  const headers = isDocument ? { ...request.headers, 'accept-encoding': 'identity' } : request.headers;
  const onward = forward(child.report.url, { method, headers, path }, (answer) => {
    if (isDocument && isPage(answer)) sendPage(answer).catch((error: Error) => fail(error.message));
    else pipeline(answer, response.writeHead(answer.statusCode as number, answer.rawHeaders)).catch(() => {});
  });
  request.pipe(onward.on('error', (error) => fail(error.message)));
}
