import { hashPassword } from '../../auth/passwords.ts';
import { storedUsers } from '../../auth/users.ts';
import { compile } from '../../machine/compile.ts';
import type { Config } from '../../machine/config.ts';
import type { Machine } from '../../machine/nodes.ts';
import { startApp, type TestApp } from '../app.ts';
import type { Page } from '../page.ts';
import type { Typing, Where } from '../requests.ts';
import type { Visitor } from '../visitor.ts';
import type { ExploreOptions } from './explore.ts';

export type Step =
  | { kind: 'open'; address: string }
  | { kind: 'click'; action: string; where: Where }
  | { kind: 'edit'; typing: Typing }
  /** With `raced`, another visitor takes all the same steps, and presses first. */
  | { kind: 'submit'; action: string; where: Where; typing: Typing; raced?: boolean };

export const EXPLORER = { login: 'explorer', password: 'a password for exploring' };

export function describeStep(step: Step): string {
  if (step.kind === 'open') return `open ${step.address}`;
  const shown = (_: string, value: unknown): unknown => (value instanceof File ? `(file ${value.name})` : value);
  const typed =
    'typing' in step && Object.keys(step.typing).length > 0 ? ` with ${JSON.stringify(step.typing, shown)}` : '';
  if (step.kind === 'edit') return `update the choices${typed}`;
  const raced = step.kind === 'submit' && step.raced ? ', just after another visitor has done the same' : '';
  return `${step.kind} ${step.action}${step.where.key ? ` in the row ${step.where.key}` : ''}${typed}${raced}`;
}

/** A row's key may be random, and so differ when the steps are taken again. It is always the first row with the action. */
export function locate(page: Page, { action, where }: { action: string; where: Where }): Where {
  if (!where.key || page.keys.includes(where.key)) return where;
  return { ...where, key: page.keys.find((key) => page.row(key).actions.includes(action)) };
}

/** The framework's tables that belong to a visitor. A new visitor is not affected by what they hold. */
const OF_VISITORS = ['sessions', 'submissions', 'runs', 'journal', 'uploads', 'progress'];

/** The application under exploration, which can be put back as it was. */
export class World {
  readonly app: TestApp;
  readonly config: Config;
  /** Compiled apart from the one that is served, as the word on what should be allowed. */
  readonly machine: Machine;
  readonly #options: ExploreOptions;
  #digestSql = '';
  #pristine = '';
  #userId: string | undefined;
  #hash: string | undefined;

  private constructor(app: TestApp, config: Config, options: ExploreOptions) {
    this.app = app;
    this.config = config;
    this.machine = compile(config);
    this.#options = options;
  }

  static async open(config: Config, options: ExploreOptions): Promise<World> {
    const { samples, text, arrange, visitor, onPage, ...forApp } = options;
    const world = new World(await startApp(config, { sample: true, ...forApp }), config, options);
    await world.#arrange().catch(async (error: unknown) => {
      await world.app.close();
      throw error;
    });
    return world;
  }

  /** A digest of the shared data, and one of what belongs to visitors. Merely looking changes neither. */
  digests(): Promise<{ shared: string; visitors: string }> {
    return this.app.db.one(this.#digestSql);
  }

  /** Takes the steps as a new visitor, from the data that exploring began with. */
  async replay(steps: readonly Step[]): Promise<Page> {
    if ((await this.digests()).shared !== this.#pristine) {
      await this.app.reset();
      await this.#arrange();
    } else await this.app.db.run('delete from handrail.runs');
    return this.#walk(steps);
  }

  async take(page: Page, step: Step, before: readonly Step[]): Promise<Page> {
    if (step.kind === 'open') return page.tab.open(step.address);
    if (step.kind === 'click') return page.click(step.action, locate(page, step));
    if (step.kind === 'edit') return page.edit('refresh', step.typing);
    if (step.raced) await this.#walk([...before, { ...step, raced: false }]);
    return page.submit(step.action, step.typing, locate(page, step));
  }

  async #walk(steps: readonly Step[]): Promise<Page> {
    const [first, ...rest] = steps as [Step & { kind: 'open' }, ...Step[]];
    let page = await (await this.#newVisitor()).open(first.address);
    for (const [index, step] of rest.entries()) page = await this.take(page, step, steps.slice(0, index + 1));
    return page;
  }

  #newVisitor(): Visitor | Promise<Visitor> {
    const { app, config } = this;
    if (this.#options.visitor) return this.#options.visitor(app);
    if (this.#userId) return app.signedIn(this.#userId);
    return config.auth && !config.auth.users
      ? app.signedIn({ id: '1', name: EXPLORER.login, administrator: true, rights: [] })
      : app.visitor();
  }

  async #arrange(): Promise<void> {
    const { db } = this.app;
    if (this.config.auth?.users === storedUsers) {
      this.#hash ??= await hashPassword(EXPLORER.password);
      const insert =
        'insert into handrail.users (login, password_hash, administrator) values ($1, $2, true) returning id::text';
      this.#userId = (await db.one<{ id: string }>(insert, [EXPLORER.login, this.#hash])).id;
    }
    await this.#options.arrange?.(this.app);
    const tables = await db.any<{ name: string; sql: string; isOurs: boolean }>(
      `select tablename as name, format('%I.%I', schemaname, tablename) as sql, schemaname = 'handrail' as "isOurs"
       from pg_tables where schemaname not in ('pg_catalog', 'information_schema') and tablename <> 'migrations' order by 2`,
    );
    const rows = (list: typeof tables, row: string): string =>
      `(select md5(coalesce(string_agg(text, '' order by text), '')) from (${list.map(({ sql }) => `select (${row})::text as text from ${sql} t`).join(' union all ')}) rows)`;
    const shared = tables.filter(({ name, isOurs }) => !isOurs || !OF_VISITORS.includes(name));
    const visitors = tables.filter(({ name, isOurs }) => isOurs && ['runs', 'journal'].includes(name));
    const sessions = `(select md5(coalesce(string_agg(id || data::text || ended, '' order by id), '')) from handrail.sessions)`;
    this.#digestSql = `select ${rows(shared, 't')} as shared, ${rows(visitors, 't')} || ${sessions} as visitors`;
    this.#pristine = (await this.digests()).shared;
  }
}
