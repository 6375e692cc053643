// Texts that were typed under one locale's formats, for a page that has another's.

import { isDeepStrictEqual } from 'node:util';
import { Fault, type Field } from './field.ts';
import type { Form } from './form.ts';
import { parseParts } from './parts.ts';
import { fieldAt, ownerOf, type Texts, writeField } from './texts.ts';

/** Faults of a text in which a locale found nothing at all, such as a month named in another language. */
const UNRECOGNISED = ['date', 'time'];

/**
 * A form's unchecked texts, so that they mean in the locale `to` what they meant in `from`. A mistake stays as it
 * was typed. If it would pass for a value in the new locale, it gets a question mark, which keeps it refused.
 */
export function rewriteTexts(form: Form, texts: Texts, from: string, to: string): Texts {
  if (from === to) return texts;
  const rewritten = Object.fromEntries(
    Object.entries(texts).map(([name, typed]) => {
      const field = fieldAt(form, name);
      const isText = !field || field.secret || field.options || field.rows || field.control === 'file';
      return [name, isText ? typed : typed.map((text) => rewriteText(field, text, from, to))];
    }),
  );
  // Parts may mean something together that none of them does alone, such as a year in another calendar.
  for (const name of new Set(Object.keys(texts).flatMap((control) => ownerOf(control) ?? []))) {
    const field = fieldAt(form, name);
    const meant = field?.plain && parseParts(name, field, texts, from);
    if (!field || meant === undefined || meant instanceof Fault) continue;
    if (!isDeepStrictEqual(parseParts(name, field, rewritten, to), meant))
      Object.assign(rewritten, writeField(name, field, meant, to));
  }
  return rewritten;
}

/** One control's text, as `rewriteTexts` gives it. */
export function rewriteText(field: Field, typed: string, from: string, to: string): string {
  const text = typed.trim();
  if (!text) return typed;
  if (field.rewrite) return field.rewrite(typed, from, to);
  const read = (each: string, locale: string): unknown => field.parse(each, { locale, options: [] });
  const [meant, taken] = [read(text, from), read(text, to)];
  const doubted = `${text} ?`;
  if (meant instanceof Fault) return taken instanceof Fault || UNRECOGNISED.includes(meant.rule) ? typed : doubted;

  const isSafe = isDeepStrictEqual(taken, meant);
  if (isSafe && (!field.display || field.display === 'rich-text')) return typed;
  const written = field.format(meant, to);
  if (isDeepStrictEqual(read(written, to), meant)) return written;
  return isSafe || taken instanceof Fault ? typed : doubted;
}
