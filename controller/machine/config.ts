import type { Limits } from '../common/limits.ts';
import type { Context, Services, User } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { SourceOptions } from '../database/sources.ts';
import type { Shape } from '../forms/shape.ts';
import type { AnyAction } from './action.ts';
import type { AddedSources } from './csp.ts';
import type { Flow, Rights } from './declarations.ts';
import type { Middleware, RouteTable } from './middleware.ts';
import type { Screen } from './state.ts';

export interface ServiceContext {
  /**
   * In a POST, an event or a job, its queries join that transaction, and in a GET it can only read. Outside them all,
   * as while the service is built or in an `afterCommit` effect, it can write, and each query commits by itself.
   */
  db: Db;
  /** The application's time, which the testing kit can move. Only a context that is made by hand has none. */
  clock?: (() => Date) | undefined;
  /** Another service, which is built first. */
  use<Name extends keyof Services>(name: Name): Promise<Services[Name]>;
  /** Called when the application stops, in the reverse order of building. */
  onClose(dispose: () => unknown): void;
}

export type ServiceFactories = {
  [Name in keyof Services]: (context: ServiceContext) => Services[Name] | Promise<Services[Name]>;
};

/** Where users come from. `passwordAuth.users` is one; an application may bring its own. */
export interface Users {
  /** Called on every request of a signed-in session, with the id that an action gave as `signIn`. */
  find(id: string, context: Pick<Context, 'db' | 'services'>): Promise<User | undefined> | User | undefined;
  /** For HTTP Basic: the id of the user who has this login and password. */
  authenticate?(
    login: string,
    password: string,
    context: Pick<Context, 'db' | 'services'>,
  ): Promise<string | undefined>;
  /** For bearer tokens: the id of the user who holds this one. Every request gives `now` and `today`, for expiry. */
  authenticateToken?(
    token: string,
    context: Pick<Context, 'db' | 'services'> & Partial<Pick<Context, 'now' | 'today'>>,
  ): Promise<string | undefined>;
  /** Called at each start, in a transaction. Whatever it returns is printed as the way to sign in. */
  prepare?(context: { db: Db; adminPassword: string | undefined }): Promise<string | undefined>;
}

export const BUILT_IN_PAGES = [
  'invalid-action',
  'invalid-input',
  'invalid-sequence',
  'expired',
  'forbidden',
  'over-limit',
  'error',
  'unavailable',
] as const;

export type BuiltInPage = (typeof BUILT_IN_PAGES)[number];

/** An action that programs may call. */
export interface Operation {
  run: AnyAction;
  /** What the answer holds of the outcome's parameters. */
  returns: Shape;
  /** Takes an array of inputs and gives an array of answers, all or nothing. */
  each?: boolean;
  /** The outcomes that are errors, each with its status. */
  failures?: Readonly<Record<string, number>>;
  /** Without one, anyone may call it, even with no credentials. */
  right?: Rights;
  /** Says that it has no `right` on purpose. Otherwise `check` warns of that, if the application has `auth`. */
  public?: boolean;
  /** For the OpenAPI document. */
  summary?: string;
}

export interface ApiOptions {
  /** By `get:NAME` or `post:NAME`, served at `/api/NAME`. */
  operations?: Readonly<Record<string, Operation>>;
  /** The sites whose scripts may call it, such as `https://app.example.com`. */
  origins?: readonly string[];
  /** The version that the OpenAPI document states. */
  version?: string;
}

/** What `mail()` makes, as far as the checks need it. */
export interface MailDeclaration {
  readonly kind: 'mail';
  readonly view: string;
  readonly overLimit?: 'refuse' | 'skip' | 'send';
}

export interface MenuOptions {
  /** A message key. */
  label: string;
  /** The message key of a heading. The items that share one are shown together. */
  group?: string;
  /** A number beside the label, such as a cart's, unless it is 0. It is called for every page, so it cannot wait. */
  count?(visitor: Pick<Context, 'session' | 'user'>): number | undefined;
}

type MenuItem<Flows extends Record<string, Flow>> = {
  [Name in keyof Flows & string]: MenuOptions & { flow: Name; action?: Flows[Name]['entry'][number] };
}[keyof Flows & string];

export interface Config<Flows extends Record<string, Flow> = Record<string, Flow>> {
  /** The folder that holds `views/` and `db/`: `import.meta.dirname`. */
  root: string;
  /** Names the cookies, so that applications on one host keep apart. */
  name?: string;
  /** The first one is the default. */
  locales?: readonly string[];
  /** The IANA time zone that instants are shown in. It defaults to the server's. */
  timeZone?: string;
  flows: Flows;
  /** The flow served at `/`. It defaults to the first. */
  home?: NoInfer<keyof Flows & string>;
  menu?: NoInfer<readonly MenuItem<Flows>[]>;
  services?: ServiceFactories;
  /** Each is made by `job()`. Waiting jobs are stored under these names. */
  jobs?: Readonly<Record<string, { readonly kind: 'job' }>>;
  /** Each is made by `mail()`. */
  mails?: Readonly<Record<string, MailDeclaration>>;
  /** Each is made by `webhook()`, and served at `POST /hooks/NAME`. */
  webhooks?: Readonly<Record<string, { readonly kind: 'webhook'; readonly fires: readonly string[] }>>;
  auth?: {
    /** Left out when a host application gives `mount` its own users. */
    users?: Users;
    /** The flow whose `get:init` asks for a sign-in, or a host application's address. It is given the way back as `next`. */
    signIn?: NoInfer<keyof Flows & string> | `/${string}`;
    /** Every right that the machine names. */
    rights?: readonly string[];
  };
  sources?: Readonly<Record<string, SourceOptions>>;
  /** Turns on the JSON API under `/api`. */
  api?: ApiOptions;
  /** More folders of templates, or themes: paths from `root`, or in a package. The first wins, and `views/` over all. */
  templates?: readonly string[];
  /** Nunjucks filters by name. None may be asynchronous. */
  filters?: Readonly<Record<string, (value: never, ...rest: never[]) => unknown>>;
  /** Files and folders to serve, by the name that `asset()` is given: `{ 'htmx.js': 'htmx.org/dist/htmx.min.js' }`. */
  assets?: Readonly<Record<string, string>>;
  /** A script for every page, in JavaScript or TypeScript, as a path from `root`. It is bundled with what it imports. */
  script?: string;
  /** Run in order, in front of the flows. Each is Koa middleware, or routes such as `{ 'get:/robots.txt': (ctx) => { … } }`. */
  middleware?: readonly (Middleware | RouteTable)[];
  /** Replacements for the built-in pages. */
  pages?: { [Name in BuiltInPage]?: Screen | string };
  /** Other hosts that an action may redirect to. */
  redirectHosts?: readonly string[];
  /** Sources to add to the Content-Security-Policy, as in `{ 'script-src': ['https://stats.example.org'] }`. */
  csp?: AddedSources;
  limits?: Partial<Limits>;
}

/** Declares an application. `config.ts` exports the result as its default. */
export function defineConfig<Flows extends Record<string, Flow>>(config: Config<Flows>): Config {
  return config as unknown as Config;
}
