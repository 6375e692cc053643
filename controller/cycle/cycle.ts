// The life of every request for a page, in every application.

import { hasFiles } from '../forms/texts.ts';
import { findState, postsOf } from '../machine/nodes.ts';
import { allowedAction, isBuiltIn } from '../machine/sequence.ts';
import type { Records } from '../sessions/records.ts';
import type { Change } from '../sessions/store.ts';
import { withServices } from './caller.ts';
import { identify } from './identify.ts';
import { problem, type Reply } from './reply.ts';
import type { PageRequest } from './request.ts';
import type { Runtime } from './runtime.ts';
import { type Answer, answerToFailure, present } from './show/present.ts';
import { arrive } from './steps/arrive.ts';
import { commitPost } from './steps/commit.ts';
import { followGet } from './steps/follow.ts';
import { helpWithForm } from './steps/form-help.ts';
import { checkInput } from './steps/input.ts';
import { consultOutside } from './steps/outside.ts';
import { reopenPage } from './steps/reopen.ts';
import { answerCopy, pageAfterSubmission, pageAtAddress } from './steps/revisit.ts';
import { checkRights } from './steps/rights.ts';
import { runAction } from './steps/run-action.ts';
import { checkSequence } from './steps/sequence.ts';
import { openVisit, type Visit } from './visit.ts';

/** Any step may end the cycle by throwing, which undoes all that the request has done. */
async function cycle(visit: Visit): Promise<Reply> {
  const { flow, action, fault, method } = visit.request;
  if (fault) throw fault;
  if (!flow) throw problem('invalid-action');
  if (!action) return reopenPage(visit, flow) ?? pageAtAddress(visit, flow);
  const alreadyDone = visit.records.submission && (pageAfterSubmission(visit, flow) ?? (await answerCopy(visit)));
  if (alreadyDone) return alreadyDone;

  const permit = checkSequence(visit, flow, action);
  checkRights(visit.user, [...(permit.from?.state.rights ?? []), ...permit.action.rights]);
  const formHelp = helpWithForm(visit, permit);
  if (formHelp) return formHelp;

  const input = await checkInput(visit, permit);
  const done = await runAction(visit, permit, input);
  if (method === 'get') return followGet(visit, permit, done);
  return commitPost(visit, permit, done, await arrive(visit, permit, done));
}

/** Loads the visitor, runs the cycle, and then loads whatever is to be shown. It never throws. */
export function answerRequest(runtime: Runtime, request: PageRequest): Promise<Answer> {
  return withServices({ runtime, request, change: undefined }, async () => {
    let visit: Visit | undefined;
    // Once the transaction has ended, there is only reading to do.
    const afterwards = (): Visit | undefined => (visit?.change ? { ...visit, change: undefined } : visit);
    try {
      const identity = await identify(runtime, request);
      const consulting = consultOutside(runtime, request);
      if (consulting) await consulting;
      const reply = await withRecords(runtime, request, async (records, change) => {
        visit = await openVisit(runtime, request, identity, records, change);
        change?.transaction?.introduce(visit.user?.name, request.flow?.name ?? '');
        return cycle(visit);
      });
      return await present(afterwards() as Visit, reply);
    } catch (error) {
      return answerToFailure(runtime, request, afterwards(), error);
    }
  });
}

/** A POST works under its visitor's lock. A GET only reads, as does a POST with no token, which can only be refused. */
async function withRecords(
  runtime: Runtime,
  request: PageRequest,
  work: (records: Records, change?: Change) => Promise<Reply>,
): Promise<Reply> {
  const { method, token, keys, nextMark, now } = request;
  if (method === 'get' || !token) return work(await runtime.store.read(keys));
  const subject = { keys, lock: token.visitor, nextMark, now, isRepeatable: onlyStoresAnswers(request) };
  return runtime.store.change(subject, (change) =>
    withServices({ runtime, request, change }, () => work(change.records, change)),
  );
}

/** Whether the action has neither a module nor files. */
function onlyStoresAnswers({ flow, action, token }: PageRequest): boolean {
  if (!flow || !action || token?.flow !== flow.name) return false;
  const state = findState(flow, token.state);
  const node = state && allowedAction(flow, action, state);
  if (!node || node.module) return false;
  return !(isBuiltIn(node) ? postsOf(state) : [node]).some(({ form }) => form && hasFiles(form));
}
