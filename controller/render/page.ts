import type { User } from '../context.ts';
import type { Offers } from '../forms/options.ts';
import type { InputError, Texts, Values } from '../forms/read.ts';
import type { Translator } from '../i18n/translator.ts';
import type { ActionNode, StateNode } from '../machine/nodes.ts';
import type { Run } from '../runs/run.ts';
import type { Notice } from '../sessions/submissions.ts';

export interface RefusedInput {
  action: ActionNode;
  texts: Texts;
  errors: InputError[];
}

/** Everything that rendering needs, already loaded. */
export interface Page {
  state: StateNode;
  params: Values;
  model: object;
  user: User | undefined;
  translator: Translator;
  offers: Offers;
  notices: readonly Notice[];
  /** Absent when the page has no visitor; it then offers entries only. */
  token: string | undefined;
  /** An address that shows this page again by GET. */
  address: string;
  run?: Run | undefined;
  /** The state that a Change link came from. */
  change?: string | undefined;
  fill?: Values | undefined;
  refused?: RefusedInput | undefined;
}
