import type { Context } from './context.ts';
import type { SourcePools, SourceTransactions } from './database/sources.ts';
import type { Translator } from './i18n/translator.ts';
import type { Limits } from './limits.ts';
import type { Config } from './machine/config.ts';

export const FACILITIES = Symbol('facilities');

/** What the framework's own flows need of a context, beyond what applications see of it. */
export interface Facilities {
  runtime: {
    config: Pick<Config, 'auth' | 'sources'>;
    limits: Limits;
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

export function facilitiesOf(context: Context): Facilities {
  const facilities = (context as { [FACILITIES]?: Facilities })[FACILITIES];
  if (!facilities)
    throw new TypeError('This needs the whole context of an action or a state. In a test, use app.context().');
  return facilities;
}
