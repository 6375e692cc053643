import { createRequire } from 'node:module';
import type sanitizeHtml from 'sanitize-html';
import { hasVisible } from './invisible.ts';

const RULES: sanitizeHtml.IOptions = {
  allowedTags: ['p', 'br', 'strong', 'em', 'ul', 'ol', 'li', 'blockquote', 'a'],
  allowedAttributes: { a: ['href', 'rel'] },
  allowedSchemes: ['https', 'http', 'mailto'],
  allowProtocolRelative: false,
  transformTags: {
    b: 'strong',
    i: 'em',
    div: 'p',
    a: (tagName, { href = '' }) => ({ tagName, attribs: { href, rel: 'nofollow noopener' } }),
  },
};

const MARKUP = /<\/?(p|div|br|strong|b|em|i|ul|ol|li|blockquote|a)[\s/>]/i;

let library: typeof sanitizeHtml | undefined;

/** HTML with nothing left in it but paragraphs, emphasis, lists, quotations and links. */
export function sanitise(markup: string): string {
  // Loaded on first use, since most applications have no rich text.
  library ??= createRequire(import.meta.url)('sanitize-html') as typeof sanitizeHtml;
  return library(markup, RULES).replaceAll('<br />', '<br>');
}

/** Without scripts the control is a plain text area, so text with none of the known tags is taken as paragraphs. */
export function toRichText(typed: string): string {
  if (MARKUP.test(typed)) return sanitise(typed).trim();
  const escaped = typed.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return escaped
    .split(/\n{2,}/)
    .map((paragraph) => `<p>${paragraph.replaceAll('\n', '<br>')}</p>`)
    .join('');
}

export const isBlank = (markup: string): boolean => !hasVisible(markup.replace(/<[^>]*>/g, ''));
