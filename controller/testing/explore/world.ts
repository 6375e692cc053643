import { Addresses } from '../../machine/addresses.ts';
import { compile } from '../../machine/compile.ts';
import type { Config } from '../../machine/config.ts';
import type { FlowNode, Machine, StateNode } from '../../machine/nodes.ts';
import { startApp, type TestApp } from '../app.ts';
import type { Page, Visitor } from '../visitor.ts';
import { Background, type Result } from './background.ts';
import { Cast, type Role } from './cast.ts';
import { type Checkpoint, Checkpoints, type Digests } from './checkpoint.ts';
import type { ExploreOptions } from './exploration.ts';
import { type Journey, parameterOf, putBackCookies, runAt } from './journey.ts';
import { locate, type Step } from './steps.ts';

const TEN_YEARS = 10 * 365 * 24 * 60 * 60;
/** So that a run's owner is still there after its deadlines. */
const LASTING_SESSIONS = { sessionSeconds: TEN_YEARS, sessionIdleSeconds: TEN_YEARS };

export const isLong = (flow: FlowNode | undefined): boolean => Boolean(flow?.hasSections || flow?.waits);

interface Moment {
  checkpoint: Checkpoint;
  skipped: number;
  cookies: [Visitor, Map<string, string>][];
}

/** The application under exploration, which can be put back as it was. */
export class World {
  readonly app: TestApp;
  /** Compiled apart from the one that is served, as the word on what should be allowed. */
  readonly machine: Machine;
  readonly cast: Cast;
  readonly background: Background;
  readonly #checkpoints: Checkpoints;
  readonly #moments = new WeakMap<Journey, Moment>();
  #beginning!: Moment;

  private constructor(app: TestApp, config: Config, machine: Machine, cast: Cast, checkpoints: Checkpoints) {
    this.app = app;
    this.machine = machine;
    this.cast = cast;
    this.background = new Background(app, config);
    this.#checkpoints = checkpoints;
  }

  static async open(config: Config, options: ExploreOptions): Promise<World> {
    const { samples, text, arrange, visitor, holder, onPage, ...forApp } = options;
    const machine = compile(config);
    const waits = [...machine.flows.values()].some((flow) => flow.waits);
    const limits = { ...(waits && LASTING_SESSIONS), ...forApp.limits };
    const app = await startApp(config, { sample: true, ...forApp, limits, workers: false });
    try {
      const cast = await Cast.of(app, config, machine, options);
      await arrange?.(app);
      await app.runJobs();
      const world = new World(app, config, machine, cast, await Checkpoints.of(app.db));
      world.#beginning = await world.#now([]);
      return world;
    } catch (error) {
      await app.close();
      throw error;
    }
  }

  digests(): Promise<Digests> {
    return this.#checkpoints.digests();
  }

  /** Takes the steps as a new visitor, from the data that exploring began with. */
  async replay(steps: readonly Step[]): Promise<Journey> {
    await this.#restore(this.#beginning);
    return this.#walk(steps);
  }

  /**
   * To be called at the end of a journey that will be returned to. Replaying also repeats what services keep in memory,
   * so a journey is saved instead only where runs are too long for that.
   */
  async keep(journey: Journey): Promise<void> {
    if (!this.#moments.has(journey) && [...this.machine.flows.values()].some(isLong))
      this.#moments.set(journey, await this.#now([...journey.browsers.values()]));
  }

  async returnTo(journey: Journey): Promise<Journey> {
    const moment = this.#moments.get(journey);
    if (!moment) return this.replay(journey.steps);
    await this.#restore(moment);
    return journey;
  }

  /** Whose turn it is in a state, unless it is that of whoever has come there. */
  nextRole({ role, run }: Journey, state: StateNode): Role | undefined {
    if (!run || run.flow !== state.flow || (!state.holder && role === this.cast.guest)) return undefined;
    const next = state.holder ? this.cast.holderOf(state) : run.owner;
    return next === role ? undefined : next;
  }

  /** Only `open` can be a first step. */
  async take(from: Journey | undefined, step: Step): Promise<Journey> {
    const browsers = new Map(from?.browsers);
    const { page, role, ...result } = await this.#perform(from as Journey, step, browsers);
    const run = runAt(page, role, from?.run, this.machine);
    // Where a run waits for events, its jobs wait too, so that the other events and the deadlines can come first.
    const awaitsEvents = run?.flow.states.get(parameterOf(page, 'state') ?? '')?.events.size;
    if (result.again && !awaitsEvents) await this.app.runJobs();
    return { ...result, steps: [...(from?.steps ?? []), step], page, role, browsers, run };
  }

  async #perform(
    from: Journey,
    step: Step,
    browsers: Map<Role, Visitor>,
  ): Promise<Result & { page: Page; role: Role }> {
    const open = async (role: Role, address: string): Promise<{ page: Page; role: Role }> => {
      const browser = browsers.get(role) ?? (await role.newBrowser());
      browsers.set(role, browser);
      return { page: await browser.open(address), role };
    };
    if (step.kind === 'open') return open(step.role, step.address);

    const { page, role, run } = from;
    const view = async (viewer = run?.owner): Promise<{ page: Page; role: Role }> =>
      run && viewer ? open(viewer, new Addresses().ofRun({ flow: run.flow, reference: run.id })) : { page, role };
    switch (step.kind) {
      case 'click':
        return { role, page: await page.click(step.action, locate(page, step)) };
      case 'follow':
        return { role, page: await page.follow(step.selector) };
      case 'edit':
        return { role, page: await page.edit('refresh', step.typing) };
      case 'submit':
        return { role, ...(await this.#submit(from, step)) };
      case 'view':
        return view(step.role);
      case 'mail':
        browsers.delete(this.cast.guest);
        return open(this.cast.guest, (await this.background.mailedLinks()).get(step.mail)?.[step.index] as string);
      case 'event':
        return { ...(await this.background.deliver(step.action, run?.id ?? '', step.typing)), ...(await view()) };
      case 'wait':
        return { ...(await this.background.waitFor(step.job)), ...(await view()) };
    }
  }

  async #submit({ page, steps }: Journey, step: Step & { kind: 'submit' }): Promise<Result & { page: Page }> {
    const code = step.code && { [step.code]: (await this.background.mailedCode()) ?? '' };
    if (step.raced) await this.#walk([...steps, { ...step, raced: false }]);
    const request = page.prepare(step.action, { ...step.typing, ...code }, locate(page, step));
    const next = await page.tab.go(request);
    const [status] = next.statuses;
    return {
      page: next,
      again: request.method === 'POST' && status === 303 ? () => page.tab.visitor.fetch(request) : undefined,
      errors: status === 422 ? next.errors : undefined,
    };
  }

  async #walk(steps: readonly Step[]): Promise<Journey> {
    let journey: Journey | undefined;
    for (const step of steps) journey = await this.take(journey, step);
    return journey as Journey;
  }

  async #now(browsers: readonly Visitor[]): Promise<Moment> {
    return {
      checkpoint: await this.#checkpoints.save(),
      skipped: this.background.skipped,
      cookies: browsers.map((browser) => [browser, new Map(browser.cookies)]),
    };
  }

  async #restore({ checkpoint, skipped, cookies }: Moment): Promise<void> {
    await this.#checkpoints.restore(checkpoint);
    this.background.skipped = skipped;
    for (const [browser, held] of cookies) putBackCookies(browser, held);
  }
}
