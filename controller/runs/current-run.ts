import { createHash } from 'node:crypto';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';

/** With no I, L, O or U, which are misread. */
const SYMBOLS = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** Sixty bits of a hash of the id, which cannot be worked out from it. */
export function referenceOf(id: string): string {
  const bytes = createHash('sha256').update(id).digest().subarray(0, 12);
  return [...bytes].map((byte, index) => (index > 0 && index % 4 === 0 ? '-' : '') + SYMBOLS[byte % 32]).join('');
}

export interface CurrentRun {
  id: string;
  /** For people and providers to name it by, such as `K7M2-9QXA-41TB`. It never changes, and opens nothing. */
  reference: string;
  /** An absolute address that leads to wherever the run is then. It opens only for those who may see the run. */
  readonly address: string;
  /** The language of its owner, whoever is acting. */
  locale: string;
  /** Its owner's account, if it belongs to one. */
  userId: string | undefined;
}

/**
 * The run that an action, an event or a state belongs to.
 *
 * @example
 * const { reference, address } = currentRun(context);
 */
export function currentRun(context: Context): CurrentRun {
  const { run, runtime } = internalsOf(context);
  if (!run)
    throw new TypeError('currentRun() needs an action or a state of a flow with "runs: true", other than an entry.');
  const { id, locale, userId } = run;
  return {
    id,
    reference: referenceOf(id),
    locale,
    userId,
    get address() {
      return runtime.baseUrl.absolute(run.address);
    },
  };
}
