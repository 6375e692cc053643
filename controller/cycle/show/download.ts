import type { Download } from '../../machine/results.ts';
import { runApplicationCode } from '../application-code.ts';
import { dbOf } from '../caller.ts';
import type { Visit } from '../visit.ts';

type Chunk = string | Uint8Array;

/**
 * A streamed body is made after its action has returned, as the client asks for it. Promise 7 must hold there too, so
 * each piece is made under the request's rules. The first is made at once, so that an early failure has an error page.
 */
export async function startDownload(
  visit: Visit,
  body: Exclude<Download['body'], Chunk>,
): Promise<AsyncIterable<Chunk>> {
  const guarded = <Result>(work: () => Promise<Result>): Promise<Result> =>
    visit.runtime.withDb(
      () => dbOf(visit),
      () => runApplicationCode(visit, 'A download', work),
    );
  // A synchronous iterable is no download by its type, but works as one.
  const pieces = (async function* () {
    yield* body;
  })();
  let first: IteratorResult<Chunk> | undefined = await guarded(() => pieces.next());
  const iterator: AsyncIterator<Chunk> = {
    async next() {
      const piece = first ?? (await guarded(() => pieces.next()));
      first = undefined;
      return piece;
    },
    return: () => guarded(() => pieces.return()),
  };
  return { [Symbol.asyncIterator]: () => iterator };
}
