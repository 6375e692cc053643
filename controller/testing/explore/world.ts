import { createUser, storedUsers } from '../../auth/users.ts';
import { compile } from '../../machine/compile.ts';
import type { Config } from '../../machine/config.ts';
import type { Machine } from '../../machine/nodes.ts';
import { startApp, type TestApp } from '../app.ts';
import type { Typing, Where } from '../requests.ts';
import type { Page, Visitor } from '../visitor.ts';
import { Checkpoint, type Digests } from './checkpoint.ts';
import type { ExploreOptions } from './exploration.ts';

export type Step =
  | { kind: 'open'; address: string }
  | { kind: 'click'; action: string; where: Where }
  | { kind: 'edit'; typing: Typing }
  /** With `raced`, another visitor takes all the same steps, and presses first. */
  | { kind: 'submit'; action: string; where: Where; typing: Typing; raced?: boolean };

export const EXPLORER = { login: 'explorer', password: 'a password for exploring' };

export function describeStep(step: Step): string {
  if (step.kind === 'open') return `open ${step.address}`;
  const shown = (_: string, value: unknown): unknown =>
    value instanceof File ? `(file ${value.name}, ${value.size} bytes)` : value;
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

/** The application under exploration, which can be put back as it was. */
export class World {
  readonly app: TestApp;
  readonly config: Config;
  /** Compiled apart from the one that is served, as the word on what should be allowed. */
  readonly machine: Machine;
  readonly #options: ExploreOptions;
  #checkpoint!: Checkpoint;
  #userId: string | undefined;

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

  digests(): Promise<Digests> {
    return this.#checkpoint.digests();
  }

  /** Takes the steps as a new visitor, from the data that exploring began with. */
  async replay(steps: readonly Step[]): Promise<Page> {
    await this.#checkpoint.restore();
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
    if (this.config.auth?.users === storedUsers)
      this.#userId = await createUser(db, { ...EXPLORER, administrator: true });
    await this.#options.arrange?.(this.app);
    this.#checkpoint = await Checkpoint.of(db);
  }
}
