import type { SessionData, Theme, User } from '../context/context.ts';
import type { Values } from '../forms/field.ts';
import type { Offers } from '../forms/options.ts';
import type { InputError } from '../forms/read.ts';
import type { Texts } from '../forms/texts.ts';
import type { Message } from '../i18n/catalogue.ts';
import type { Translator } from '../i18n/translator.ts';
import type { ActionNode, StateNode } from '../machine/nodes.ts';
import type { Refuge } from '../machine/state.ts';
import type { Place } from '../runs/places.ts';
import type { Run } from '../runs/run.ts';
import { indexOf } from '../runs/run.ts';
import type { Notice } from '../sessions/submissions.ts';

/** A form as the visitor left it: refused, or with no errors after one of its own buttons. */
export interface Entered {
  action: ActionNode;
  texts: Texts;
  errors: InputError[];
  /** It comes from an earlier request, so its errors do not mean that this one is refused. */
  isPutBack?: boolean;
}

/** Everything that rendering needs, already loaded. */
export interface Page {
  state: StateNode;
  params: Values;
  model: object;
  user: User | undefined;
  /** For the menu's counts. */
  session?: SessionData | undefined;
  translator: Translator;
  offers: Offers;
  notices: readonly Notice[];
  /** Absent when the page has no visitor; it then offers entries only. */
  token: string | undefined;
  /** An address that shows this page again by GET. */
  address: string;
  run?: Run | undefined;
  /** For those who decide on the run: what its flow's `describe` says of it. */
  about?: Message | undefined;
  /** When the request arrived, by the application's clock. */
  now?: Date;
  /** With a run: the trail that the state is a step of. */
  place?: Place | undefined;
  /** On a list: the item whose removal is to be confirmed. */
  removing?: number | undefined;
  /** The state that a Change link came from. */
  change?: string | undefined;
  fill?: Values | undefined;
  entered?: Entered | undefined;
  /** Shown instead of the state's own view and title. There is then no model. */
  refuge?: Pick<Refuge, 'view' | 'title'> | undefined;
  theme?: Theme | undefined;
  /** Gives an address that is not too long for a proxy. */
  shorten?(address: string): string;
  /** Gives the nonce of the page's Content-Security-Policy. Absent where pages are rendered with no server. */
  nonce?(): string;
  /** Where `trace` and `dump` go, if the inspector is on. */
  note?(kind: 'trace' | 'dump', values: readonly unknown[]): void;
}

export const hasErrors = ({ entered }: Page): boolean => Boolean(entered?.errors.length);

export const canGoBack = ({ place, state, change }: Page): boolean =>
  place !== undefined && (indexOf(place.trail, state.id) > (place.trail.floor ?? -1) || Boolean(change));
