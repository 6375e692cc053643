// What the inspector knows: the latest requests of this process, in memory, in development only.

import type { Observer } from '../cycle/request.ts';
import type { Db, QueryValues } from '../database/db.ts';
import type { Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { OutlineRow } from './outline.ts';

const MOST_REQUESTS = 200;
const MOST_ENTRIES = 200;
const LONGEST_TEXT = 4000;
const MASK = '•••';
const SECRET_NAME = /pass(word|phrase|code)|secret|token|seed|^pin$|api_?key|card|cvc|cvv|iban/i;
/** A password's hash, a bearer token, or a card's number. */
const SECRET_SHAPE = /scrypt\$[\w$-]+|\bhr_[\w-]{20,}|\b\d{14,19}\b/g;

export type Entry =
  { kind: 'query'; text: string; ms: number; failed: boolean } | { kind: 'trace' | 'dump'; text: string };

/** One request. Whatever goes in is masked first. */
export class Inspection implements Observer {
  readonly entries: Entry[] = [];
  visitor: string | undefined;
  summary: Values = {};
  /** Of the page that was shown, if one was. */
  page: { flow: string | undefined; state: string; data: Record<string, string>; outline: OutlineRow[] } | undefined;
  #secrets: string[] = [];

  /** What was typed in secret fields is masked wherever it turns up. */
  hide(form: Form | undefined, input: Values): void {
    const isSecret = (name: string): boolean => Boolean(form?.fields[name]?.secret) || SECRET_NAME.test(name);
    const texts = Object.entries(input).flatMap(([name, value]) =>
      isSecret(name) && typeof value === 'string' && value ? value : [],
    );
    this.#secrets = texts.flatMap((text) => [text, text.replaceAll("'", "''"), JSON.stringify(text).slice(1, -1)]);
  }

  show(value: unknown): string {
    if (typeof value === 'string') return this.#mask(value);
    try {
      return this.#mask(
        JSON.stringify(
          value,
          (name, inner) => (SECRET_NAME.test(name) ? MASK : typeof inner === 'bigint' ? String(inner) : inner),
          2,
        ) ?? String(value),
      );
    } catch {
      return '(circular)';
    }
  }

  note(kind: 'trace' | 'dump', values: readonly unknown[]): void {
    this.#add({ kind, text: values.map((value) => this.show(value)).join(' ') });
  }

  /** The same `Db`, with each query timed. */
  watch(db: Db): Db {
    const timed =
      (method: 'any' | 'one' | 'oneOrNone' | 'run' | 'versioned') =>
      async (sql: string, values?: QueryValues): Promise<never> => {
        const started = performance.now();
        let failed = true;
        try {
          const result = await db[method](sql, values);
          failed = false;
          return result as never;
        } finally {
          const text = this.show(sql.trim()) + (values ? `\n-- ${this.show(values).replace(/\s*\n\s*/g, ' ')}` : '');
          this.#add({ kind: 'query', text, ms: Math.round((performance.now() - started) * 10) / 10, failed });
        }
      };
    return {
      ...{
        any: timed('any'),
        one: timed('one'),
        oneOrNone: timed('oneOrNone'),
        run: timed('run'),
        versioned: timed('versioned'),
      },
      batches: db.batches,
      atomically: (work) => db.atomically((inner) => work(this.watch(inner))),
    };
  }

  #add(entry: Entry): void {
    if (this.entries.length < MOST_ENTRIES) this.entries.push(entry);
    else this.entries[MOST_ENTRIES] = { kind: 'trace', text: `… and more than ${MOST_ENTRIES} in all` };
  }

  #mask(text: string): string {
    const start = text.slice(0, LONGEST_TEXT * 2);
    const masked = this.#secrets
      .reduce((shown, secret) => shown.replaceAll(secret, MASK), start)
      .replace(SECRET_SHAPE, MASK);
    return masked.length > LONGEST_TEXT ? `${masked.slice(0, LONGEST_TEXT)}… (${text.length} characters)` : masked;
  }
}

export class Inspections {
  readonly #latest: Inspection[] = [];

  keep(inspection: Inspection): void {
    if (this.#latest.unshift(inspection) > MOST_REQUESTS) this.#latest.pop();
  }

  /** The latest first. Nobody sees another visitor's. */
  of(visitor: string): Inspection[] {
    return this.#latest.filter((inspection) => inspection.visitor === visitor);
  }
}
