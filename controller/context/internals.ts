import type { BaseUrl } from '../common/base-url.ts';
import type { Limits } from '../common/limits.ts';
import type { Owner } from '../database/owner.ts';
import type { SourceOptions, SourcePools, SourceTransactions } from '../database/sources.ts';
import type { Translator } from '../i18n/translator.ts';
import type { Context } from './context.ts';

export const INTERNALS = Symbol('internals');

/** What the framework's own flows need of a context, beyond what applications see of it. */
export interface Internals {
  runtime: {
    config: { auth?: { rights?: readonly string[] }; sources?: Readonly<Record<string, SourceOptions>> };
    machine: { flows: ReadonlyMap<string, object> };
    baseUrl: BaseUrl;
    limits: Limits;
    owner: Owner;
    timeZone: string | undefined;
    translators: ReadonlyMap<string, Translator>;
    sources: SourcePools;
    signer: { derive(purpose: string, seed: string): string };
    /** Writes to the log whatever its level. */
    audit(event: string, details: object): void;
  };
  /** Where the present flow's texts are looked for. */
  scopes: readonly string[];
  /** Open during a POST. */
  sources: SourceTransactions | undefined;
}

export function internalsOf(context: Context): Internals {
  const internals = (context as { [INTERNALS]?: Internals })[INTERNALS];
  if (!internals)
    throw new TypeError('This needs the whole context of an action or a state. In a test, use app.context().');
  return internals;
}
