import type { Nothing, Typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import type { Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { Shape } from '../forms/shape.ts';
import type { Texts } from '../forms/texts.ts';
import type { Message } from '../i18n/catalogue.ts';
import type { Outcome, RESULT } from './results.ts';
import type { AnswerForms, AnswersOf, Gives, Signed } from './signature.ts';

export interface StateContext<Params = Nothing, Answers = Nothing> extends Context {
  params: Params;
  /** The declared answers of earlier steps on the run's present path. */
  answers: Answers;
}

interface Appearance {
  /** The view that fills the content zone: `articles/list` for `views/articles/list.njk`. */
  view?: string;
  layout?: string;
  /** Other views for the layout's other zones. */
  zones?: Readonly<Record<string, string>>;
}

export interface Screen<Params = unknown, Remembers = unknown, Outcomes = unknown, Forms = unknown>
  extends Signed<Params, Remembers, Outcomes>,
    Readonly<Appearance> {
  readonly kind: 'state';
  readonly answers?: AnswerForms<Forms> | undefined;
  readonly outcomes: readonly string[];
  readonly data?: Shape | undefined;
  load?(context: StateContext<unknown, unknown>): unknown;
  remember?(model: unknown): unknown;
  title?(model: unknown): Message;
}

/** A page that keeps a form's text in sight, when `load` finds nothing left to show it on. */
export interface Refuge {
  view: string;
  title: Message;
  isNeeded(form: Form, texts: Texts, params: Values, locale: string): boolean;
}

const REFUGE = Symbol('refuge');

export const withRefuge = (screen: Screen, refuge: Refuge): Screen => ({ ...screen, [REFUGE]: refuge }) as Screen;

export const refugeOf = (screen: object): Refuge | undefined => (screen as { [REFUGE]?: Refuge })[REFUGE];

type Loaded<Names extends string> = Outcome<Names> | (object & { [RESULT]?: never; then?: never });
type ModelOf<Returned> = Exclude<Awaited<Returned>, Outcome>;

/**
 * Declares what a state loads and shows. Instead of a model, `load` may return one of its `outcomes`, which
 * `config.ts` maps to another state.
 *
 * @example
 * export const articleList = state({ view: 'articles/list', load: async ({ db }) => ({ rows: await findAll(db) }) });
 */
export function state<
  Returned extends Loaded<Names> | Promise<Loaded<Names>> = Nothing,
  Params = Nothing,
  Remembers extends object = Nothing,
  Forms extends AnswerForms = Nothing,
  const Names extends string = never,
>(
  definition: Appearance & {
    params?: Typed<Params>;
    answers?: Forms;
    outcomes?: readonly Names[];
    load?(context: StateContext<NoInfer<Params>, AnswersOf<Forms>>): Returned;
    /** What a program that walks the flow is given of the model. Nothing else of it is ever sent. */
    data?: Shape;
    /** What the page showed, such as a version. It is added to the parameters that the page's actions get. */
    remember?(model: ModelOf<Returned>): Remembers;
    /** Without it, the title is the message `FLOW.titles.STATE`. */
    title?(model: ModelOf<Returned>): Message;
  },
): NoInfer<Screen<Params, Remembers, Gives<Names, Returned>, Forms>> {
  return { outcomes: [], ...definition, kind: 'state' };
}
