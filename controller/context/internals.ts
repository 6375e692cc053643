import type { BaseUrl } from '../common/base-url.ts';
import type { Limits } from '../common/limits.ts';
import type { Owner } from '../database/owner.ts';
import type { SourceOptions, SourcePools, SourceTransactions } from '../database/sources.ts';
import type { Translator } from '../i18n/translator.ts';
import type { Context } from './context.ts';

export const INTERNALS = Symbol('internals');

/** Where a change comes from, if not from a page. */
export interface Origin {
  /** The same for all its tries, copies and deliveries. */
  key: string;
  isJob?: boolean;
  isEvent?: boolean;
  /** Whose it is. The jobs that it orders are theirs too. */
  run?: string | undefined;
  userId?: string | undefined;
}

/** The run that an action or a state belongs to. */
export interface RunInfo {
  id: string;
  flow: string;
  /** Its owner's language and account, whoever is acting. */
  locale: string;
  userId: string | undefined;
  /** Local: it starts with a slash. */
  address: string;
  /** In a POST or an event: makes the run outlast its visitor's session, as a saved run does. */
  keep(): void;
}

/** What the framework's own flows need of a context, beyond what applications see of it. */
export interface Internals {
  runtime: {
    config: {
      jobs?: Readonly<Record<string, object>>;
      auth?: { rights?: readonly string[] };
      sources?: Readonly<Record<string, SourceOptions>>;
    };
    machine: { flows: ReadonlyMap<string, object> };
    baseUrl: BaseUrl;
    jobKinds: ReadonlyMap<string, { describe?(input: never): string }>;
    limits: Limits;
    owner: Owner;
    timeZone: string | undefined;
    translators: ReadonlyMap<string, Translator>;
    sources: SourcePools;
    signer: { derive(purpose: string, seed: string): string };
    throttle: { forget(account: string, address: string): Promise<void> };
    log: { error(details: object, message: string): void };
    /** Writes to the log whatever its level. */
    audit(event: string, details: object): void;
  };
  request: {
    method: 'get' | 'post';
    client(): string;
    origin?: Origin | undefined;
    /** A page's request has these instead of an origin. */
    keys?: { submission?: string | undefined };
    run?: { id: string } | undefined;
  };
  /** Where the present flow's texts are looked for. */
  scopes: readonly string[];
  /** Open during a POST. */
  sources: SourceTransactions | undefined;
  run?: RunInfo | undefined;
  /** In an action or a state of a page. */
  visitor?: string | undefined;
}

export function internalsOf(context: Context): Internals {
  const internals = (context as { [INTERNALS]?: Internals })[INTERNALS];
  if (!internals)
    throw new TypeError('This needs the whole context of an action or a state. In a test, use app.context().');
  return internals;
}

/**
 * Whether this is the context of the very action that a POST runs, and not that of a GET action, a state, a form's
 * check, a job or a step that is being replayed. Only that action is given a session that it can change.
 */
export const isPostedAction = ({ session }: Context): boolean => !Object.isFrozen(session);
