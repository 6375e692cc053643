import { randomUUID } from 'node:crypto';
import type { Access } from '../context/access.ts';
import type { Context, SessionData, User } from '../context/context.ts';
import { runApplicationCode } from '../cycle/application-code.ts';
import { contextOf, withServices } from '../cycle/caller.ts';
import type { Request } from '../cycle/request.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { commit } from '../cycle/steps/commit.ts';
import { fire } from './fire.ts';

/** On whose behalf code outside the flows is writing. */
export interface Writer {
  /** Its name in errors, and for triggers. */
  name: 'middleware' | 'host';
  /** It throws if nothing may be written now. */
  request(): Request;
  user(): Promise<User | undefined> | undefined;
}

export function writesOf(runtime: Runtime, writer: Writer): Pick<Access, 'fire' | 'transaction'> {
  function transact<Result>(
    given: Request,
    user: User | undefined,
    work: (context: Context) => Result | Promise<Result>,
  ): Promise<Result> {
    const request = { ...given, origin: { key: randomUUID() } };
    // Mail is counted only where the session is not frozen. A host's has no client to count against.
    const data: SessionData = writer.name === 'host' ? Object.freeze({}) : {};
    return runtime.store.change({ keys: {}, now: request.now }, (change) => {
      const caller = { runtime, request, user, data, change };
      return withServices(caller, async () => {
        change.transaction?.introduce(user?.name, writer.name);
        const result = await runApplicationCode(caller, `The ${writer.name}'s transaction`, () =>
          work(contextOf(caller)),
        );
        await commit(caller, {});
        return result;
      });
    });
  }
  return {
    fire: async (event, firing) => transact(writer.request(), undefined, (context) => fire(context, event, firing)),
    // The user is found first, while no connection is held.
    transaction: async (work) => transact(writer.request(), await writer.user(), work),
  };
}
