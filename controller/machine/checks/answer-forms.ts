import type { AnswerForm, AnswerForms } from '../signature.ts';
import { type Checker, isObject } from './checker.ts';

export function checkAnswerForms(checker: Checker, answers: AnswerForms | undefined, path: string): void {
  for (const [, declared, at] of checker.members(answers, path)) {
    if (!Array.isArray(declared)) checkFormOrTable(checker, declared, at);
    else if (checker.expect(declared.length === 1, at, 'one form, or one table of steps, for all the items'))
      checkFormOrTable(checker, declared[0], `${at}[0]`);
  }
}

function checkFormOrTable(checker: Checker, declared: AnswerForm, path: string): void {
  const { kind, parse } = (isObject(declared) ? declared : { kind: '' }) as { kind?: unknown; parse?: unknown };
  if (kind === 'form') return;
  const isTable = typeof kind !== 'string' && typeof parse !== 'function';
  if (checker.expect(isTable, path, 'the result of form()')) checkAnswerForms(checker, declared as AnswerForms, path);
}
