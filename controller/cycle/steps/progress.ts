// A POST has one answer, at its end. How far it has got goes through the database, where any process can read it.

import type { Message } from '../../i18n/catalogue.ts';
import type { OpenedToken } from '../../sessions/page-token.ts';
import { contextOf } from '../caller.ts';
import type { Runtime } from '../runtime.ts';
import type { Visit } from '../visit.ts';

const EVERY_MS = 400;
const KEPT_MS = 60 * 60 * 1000;

const idOf = (token: OpenedToken): string => token.hash(`progress ${token.text}`);

export class ProgressReport {
  readonly #visit: Visit;
  #lastAt = performance.now();
  #writing: Promise<unknown> | undefined;

  constructor(visit: Visit) {
    this.#visit = visit;
  }

  report(done: number, total: number, label: Message = 'handrail.layout.working'): void {
    const { request } = this.#visit;
    if (performance.now() - this.#lastAt < EVERY_MS || !request.token || request.method !== 'post') return;
    this.#lastAt = performance.now();
    const report = JSON.stringify({ done, total, label: contextOf(this.#visit).t(label) });
    this.#write(
      'insert into handrail.progress values ($1, $2, $3) on conflict (id) do update set report = excluded.report',
      [idOf(request.token), report, new Date(request.now.getTime() + KEPT_MS)],
    );
  }

  async end(): Promise<void> {
    if (!this.#writing) return;
    this.#write('delete from handrail.progress where id = $1', [idOf(this.#visit.request.token as OpenedToken)]);
    await this.#writing;
  }

  // The action must not fail, or wait, for the sake of its progress bar.
  #write(sql: string, values: unknown[]): void {
    const write = (): Promise<unknown> => this.#visit.runtime.aside.writer.run(sql, values).catch(() => {});
    this.#writing = this.#writing?.then(write) ?? write();
  }
}

export async function readProgress({ aside }: Runtime, token: OpenedToken): Promise<unknown> {
  const sql = 'select report from handrail.progress where id = $1';
  return (await aside.reader.oneOrNone(sql, [idOf(token)]).catch(() => undefined))?.report;
}
