import type { Nothing } from '../common/typed.ts';
import type { Message } from '../i18n/catalogue.ts';

/** What may go with an outcome or a redirect. */
export interface Effects {
  /** Good news, shown on the next page only. */
  notice?: Message;
  /** Other news, shown on the next page only. */
  warning?: Message;
  /** A small confirmation that floats over the next page and then goes. */
  toast?: Message;
  /** The id of the user whom the session now belongs to. */
  signIn?: string;
  signOut?: boolean;
}

/** Marks results, so that a state's model is never taken for one. */
export const RESULT = Symbol('result');

export interface Outcome<Name extends string = string, Params = object> extends Effects {
  readonly [RESULT]: 'outcome';
  readonly name: Name;
  readonly params: Params;
  readonly fill?: object;
}

export interface Refusal<FieldName = string> {
  readonly [RESULT]: 'refusal';
  readonly errors: readonly { fields: readonly FieldName[]; reason: Message }[];
}

export interface Redirect extends Effects {
  readonly [RESULT]: 'redirect';
  readonly address: string;
}

export interface Download {
  readonly [RESULT]: 'download';
  /** The name to save it under. Without one, the browser shows the body itself. */
  readonly filename?: string;
  /** The media type, such as `text/csv`. */
  readonly type: string;
  /** An iterable, such as a Node stream or an async generator, is streamed. */
  readonly body: string | Uint8Array | AsyncIterable<string | Uint8Array>;
}

/**
 * An outcome with more to say than its name. `params` are laid over the present state's parameters; `fill` is put
 * in the next page's form.
 *
 * @example
 * return outcome('saved', { params: { id }, notice: ['articles.saved', { code }] });
 */
export function outcome<const Name extends string, Params extends object = Nothing>(
  name: Name,
  details: Effects & { params?: Params; fill?: object } = {},
): Outcome<Name, NoInfer<Params>> {
  const made = Object.assign({ name, params: {} as Params }, details) as unknown as {
    -readonly [Key in keyof Outcome]: Outcome[Key];
  };
  made[RESULT] = 'outcome';
  made.params ??= {};
  return made as Outcome<Name, Params>;
}

/**
 * Undoes everything that the action did, and shows the form again with errors on fields, or with one on the whole.
 *
 * @example
 * return refuse({ quantity: ['shop.too-many', { stock }] });
 */
export function refuse(error: Message): Refusal<never>;
export function refuse<FieldName extends string>(errors: Record<FieldName, Message>): Refusal<NoInfer<FieldName>>;
export function refuse(errors: Message | Record<string, Message>): Refusal {
  if (typeof errors === 'string' || Array.isArray(errors)) {
    return { [RESULT]: 'refusal', errors: [{ fields: [], reason: errors as Message }] };
  }
  return {
    [RESULT]: 'refusal',
    errors: Object.entries(errors).map(([field, reason]) => ({ fields: [field], reason })),
  };
}

/** Leaves the machine for a local address, or for one on a host listed under `redirectHosts`. */
export function redirect(address: string, effects: Effects = {}): Redirect {
  return { ...effects, [RESULT]: 'redirect', address };
}

/** Answers a GET action with a file or a stream. A POST cannot: its answer must be repeatable. */
export function download(file: Omit<Download, typeof RESULT>): Download {
  return { ...file, [RESULT]: 'download' };
}

export type Result = Outcome | Refusal | Redirect | Download;

export function isResult(value: unknown): value is Result {
  return typeof value === 'object' && value !== null && RESULT in value;
}
