import { randomBytes, randomUUID } from 'node:crypto';
import { pino } from 'pino';
import type { Jobs } from '../application/jobs.ts';
import { listen } from '../application/listen.ts';
import { openApplication, prepareUsers } from '../application/open.ts';
import { sweepJournal } from '../cases/journal-sweep.ts';
import type { Limits } from '../common/limits.ts';
import type { Context, Services, User } from '../context/context.ts';
import { contextOf } from '../cycle/caller.ts';
import type { Db } from '../database/db.ts';
import { migrate, readSchema } from '../database/migrate.ts';
import { ownerName } from '../database/owner.ts';
import type { EventStatus } from '../events/rows.ts';
import type { Edge } from '../http/edge.ts';
import { sessionCookie } from '../http/session-cookie.ts';
import type { Translator } from '../i18n/translator.ts';
import type { JobsRun } from '../jobs/catch-up.ts';
import type { Config, ServiceFactories } from '../machine/config.ts';
import { newSessionId, visitorOf } from '../sessions/ids.ts';
import { sweep } from '../sessions/sweep.ts';
import { callAction, type Given, type KeptValues, type Runnable } from './call.ts';
import { createDatabase, type TestDatabase } from './databases.ts';
import { fireNow, type TestFiring } from './fire.ts';
import { mailIn, type TestMail } from './inbox.ts';
import { noteIfFailure } from './logged-errors.ts';
import { prepareOnce } from './prepared.ts';
import { Visitor } from './visitor.ts';

export interface TestOptions {
  /** Loads `db/sample.sql`. */
  sample?: boolean;
  /** Factories that replace those of the config. */
  services?: Partial<ServiceFactories>;
  limits?: Partial<Limits>;
  /** Where the application's clock starts. It runs on from there. */
  now?: Date;
  /** Creates the user `admin`, as a first start does. */
  adminPassword?: string;
  production?: boolean;
  secrets?: readonly string[];
  /** As `TRUSTED_PROXIES`. */
  proxies?: number;
  /** As `METRICS_TOKEN`. */
  metricsToken?: string;
  /** Turns the inspector on, as `handrail start` does outside production. */
  inspector?: boolean;
  /** Runs jobs in the background, as a server does. Otherwise they wait for `runJobs` or `advance`. */
  workers?: boolean;
  /** As `SMTP_URL` and `MAIL_FROM`. Without it, mail goes to `inbox`. */
  smtp?: { url: string; from: string };
  /** The sources' addresses. One that declares its `tables` gets a login by itself, unless it is given as `null`. */
  sources?: Record<string, string | null>;
}

const HOSTED = 'x-test-user';

interface Running {
  url: string;
  runtime: Edge;
  jobs: Jobs;
  close(): Promise<void>;
}

/** An application on real HTTP and a database of its own. */
export class TestApp {
  /** Every line that the application has logged. */
  readonly logs: Record<string, unknown>[] = [];
  /** For a config with no `auth.users`: those whom a host application would vouch for. */
  readonly #hosted: User[] = [];
  readonly #kept: KeptValues = new Map();
  readonly #database: TestDatabase;
  #config: Config;
  #options: TestOptions & { secrets: readonly string[] };
  #running!: Running;
  #clockOffset: number;

  private constructor(config: Config, options: TestOptions, database: TestDatabase) {
    this.#config = config;
    this.#options = { secrets: [randomBytes(24).toString('base64url')], ...options };
    this.#database = database;
    this.#clockOffset = options.now ? options.now.getTime() - Date.now() : 0;
  }

  static async start(config: Config, options: TestOptions): Promise<TestApp> {
    prepareOnce(config, options.production);
    const app = new TestApp(config, options, await createDatabase(readSchema(config.root, options.sample ?? false)));
    await app.#open().catch(async (error: unknown) => {
      await app.#database.drop();
      throw error;
    });
    return app;
  }

  get url(): string {
    return this.#running.url;
  }

  /** For arranging and checking data. Each query commits by itself. */
  get db(): Db {
    return this.#running.runtime.pool.writer;
  }

  get services(): Services {
    return this.#running.runtime.services;
  }

  /** The variables with which another process serves this same application. */
  get env(): { DATABASE_URL: string; SECRET: string } {
    return { DATABASE_URL: this.#database.url, SECRET: this.#options.secrets.join() };
  }

  /** A context for calling a table or other business code directly. Each query commits by itself. */
  context(user?: User): Context {
    const { runtime } = this.#running;
    const translator = runtime.translators.get(runtime.locales[0] as string) as Translator;
    const request = { id: '', now: runtime.clock(), method: 'post', translator, scopes: [], client: () => '' } as const;
    return contextOf(
      { runtime, request: { ...request, origin: { key: randomUUID() } }, user, data: {}, change: undefined },
      this.db,
    );
  }

  /**
   * Runs an action with no page, and gives what it returns. The input is not checked, and each query commits by itself.
   *
   * @example
   * await app.call(addNote, { input: { note: 'No nuts' }, params: { number: 1 } });
   */
  call<Input, Params, Answers, Returned>(
    action: Runnable<Input, Params, Answers, Returned>,
    given: NoInfer<Given<Input, Params, Answers>>,
  ): Promise<Awaited<Returned>> {
    return callAction(action, given, this.context(given.user), this.#kept);
  }

  /** A new browser, with no cookies. */
  visitor(headers?: Record<string, string>): Visitor {
    return new Visitor(() => this.url, headers);
  }

  /** A new browser that is signed in already, whatever the application's way of signing in. With no `auth.users`, give the user itself. */
  async signedIn(userId: string | User, headers?: Record<string, string>): Promise<Visitor> {
    if (typeof userId === 'object')
      return this.visitor({ ...headers, [HOSTED]: String(this.#hosted.push(userId) - 1) });
    const { runtime } = this.#running;
    const now = runtime.clock();
    const id = newSessionId(now, runtime.owner.tag);
    const expires = new Date(now.getTime() + runtime.limits.sessionSeconds * 1000);
    await this.db.run(`select handrail.add_session($1, $2, $3, '{}', $4, $5)`, [
      id,
      visitorOf(id),
      String(userId),
      now,
      expires,
    ]);
    const visitor = this.visitor(headers);
    visitor.cookies.set(...sessionCookie(runtime, id));
    return visitor;
  }

  /**
   * Moves the application's clock on at once, and then runs the jobs that have fallen due, in order and each at its own time.
   * With no jobs there is nothing to await, so `handrail lint` does not insist.
   */
  advance(seconds: number): Promise<JobsRun> & { isAwaitOptional?: true } {
    const { runtime, jobs } = this.#running;
    const from = runtime.clock();
    this.skip(seconds);
    return jobs.catchUp(from, runtime.clock());
  }

  /** Moves the clock and runs no job, as if the application were down for that time. */
  skip(seconds: number): void {
    this.#clockOffset += seconds * 1000;
  }

  /** Runs the jobs that are due, and those that they order. Tells how many tries ended in each way. */
  runJobs(): Promise<JobsRun> {
    return this.advance(0);
  }

  /** Runs the jobs that are due, then gives all the mail, or that to one address, the oldest first. */
  async inbox(to?: string): Promise<TestMail[]> {
    await this.runJobs();
    return mailIn(this.#running.runtime, to);
  }

  /** Fires an event at a run, named by its reference or by one of its pages, and tells what became of the event. */
  fire(event: `event:${string}`, firing: TestFiring): Promise<EventStatus> {
    return fireNow(this.#running.runtime, this.context(), event, firing);
  }

  /** Removes what has expired, as the application does every minute. Gives the number of rows. */
  async sweep(): Promise<number> {
    const { runtime } = this.#running;
    return (await sweep(this.db, runtime.clock())) + (await sweepJournal(runtime));
  }

  /** Stops and starts on the same database. With another config, that is a deploy. Visitors carry on. */
  async restart(config: Config = this.#config, options: TestOptions = {}): Promise<void> {
    await this.#running.close();
    this.#config = config;
    this.#options = { ...this.#options, ...options };
    await migrate(this.#database.url, readSchema(config.root, false), ownerName(config));
    await this.#open();
  }

  /** Stops the application and drops its database. */
  async close(): Promise<void> {
    await this.#running.close();
    await this.#database.drop();
  }

  #log(line: Record<string, unknown>): void {
    this.logs.push(line);
    noteIfFailure(line);
  }

  async #open(): Promise<void> {
    const { production, adminPassword, workers, sources = {}, ...options } = this.#options;
    const sourceUrls: Record<string, string | undefined> = {};
    for (const [name, { tables }] of Object.entries(this.#config.sources ?? {}))
      sourceUrls[name] =
        name in sources ? (sources[name] ?? undefined) : tables && (await this.#database.loginFor(name));
    const application = await openApplication(prepareOnce(this.#config, production), {
      ...options,
      databaseUrl: this.#database.url,
      sourceUrls,
      hostUser:
        !this.#config.auth || this.#config.auth.users
          ? undefined
          : (ctx) => this.#hosted[Number(ctx.get(HOSTED) || -1)],
      clock: () => new Date(Date.now() + this.#clockOffset),
      log: pino({ base: null }, { write: (line) => this.#log(JSON.parse(line)) }),
    });
    if (adminPassword) await prepareUsers(application.runtime, adminPassword);
    const server = await listen('127.0.0.1', 0);
    application.runtime.baseUrl.defaultTo(() => server.url);
    server.serve(application.koa.callback());
    if (workers) application.jobs.work();
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      closing ??= server.close().then(application.close);
      return closing;
    };
    this.#running = { url: server.url, runtime: application.runtime, jobs: application.jobs, close };
  }
}

/**
 * Starts an application on a fresh database and a free port.
 *
 * @example
 * const app = await startApp(config);
 * const page = await app.visitor().open('/shop');
 * await app.close();
 */
export function startApp(config: Config, options: TestOptions = {}): Promise<TestApp> {
  return TestApp.start(config, options);
}

/**
 * Gives a `startApp` whose applications are closed after each test.
 *
 * @example
 * const start = appStarter(test);
 * test('…', async () => { const app = await start(config); … });
 */
export function appStarter(test: { after: { each(hook: () => Promise<void>): void } }): typeof startApp {
  const apps: TestApp[] = [];
  test.after.each(async () => void (await Promise.all(apps.splice(0).map((app) => app.close()))));
  return async (config, options) => {
    const app = await startApp(config, options);
    apps.push(app);
    return app;
  };
}
