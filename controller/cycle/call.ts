// The cycle of a request that comes from no page and has no session, as those of the API do. Its guards are the pages'.

import { randomUUID } from 'node:crypto';
import { runApplicationCode } from './application-code.ts';
import { type Caller, withServices } from './caller.ts';
import { IdempotencyKey, ReusedKey } from './idempotency.ts';
import { identify } from './identify.ts';
import type { Request } from './request.ts';
import type { Runtime } from './runtime.ts';
import { commit } from './steps/commit.ts';
import { checkRights } from './steps/rights.ts';
import type { Effect } from './steps/run-module.ts';

export interface Call {
  /** What is being called, for errors and for idempotency. */
  name: string;
  rights: readonly string[];
  /** Asked for only once the caller may make a POST. */
  readBody(): Promise<{ text: string; value: unknown; idempotencyKey: string | undefined }>;
  /** Gives the answer. What is to be done after the commit, it adds to `effects`. */
  run(caller: Caller, body: unknown, effects: Effect[]): Promise<string>;
}

export interface CallAnswer {
  body: string;
  /** It is the stored answer to an earlier copy. */
  isReplay: boolean;
}

export function answerCall(runtime: Runtime, request: Request, call: Call): Promise<CallAnswer> {
  return withServices({ runtime, request, change: undefined }, async () => {
    const user = (await identify(runtime, request))?.user;
    checkRights(user, call.rights);
    const reader: Caller = { runtime, request, user, data: {}, change: undefined };
    if (request.method === 'post') return answerPost(reader, call);
    return {
      body: await runApplicationCode(reader, call.name, () => call.run(reader, undefined, [])),
      isReplay: false,
    };
  });
}

async function answerPost(reader: Caller, call: Call): Promise<CallAnswer> {
  const { runtime, request, user } = reader;
  const { text, value, idempotencyKey } = await call.readBody();
  const key = idempotencyKey ? new IdempotencyKey(idempotencyKey, reader, call.name, text) : undefined;
  const origin = { key: key ? `${call.name} ${key.lock}` : randomUUID() };
  return runtime.store.change({ keys: {}, lock: key?.lock, now: request.now }, (change) => {
    const caller = { ...reader, request: { ...request, origin }, change };
    return withServices(caller, async () => {
      const earlier = change.transaction && (await key?.earlierAnswer(change.transaction));
      if (earlier === false) throw new ReusedKey();
      if (earlier) return { body: earlier, isReplay: true };

      change.transaction?.introduce(user?.name, 'api');
      const effects: Effect[] = [];
      const body = await runApplicationCode(caller, call.name, () => call.run(caller, value, effects));
      await commit(caller, { statements: key ? [key.record(body)] : [] }, effects);
      return { body, isReplay: false };
    });
  });
}
