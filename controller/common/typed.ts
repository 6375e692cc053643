declare const carried: unique symbol;

/** Carries a type into a declaration. A form is one too: it carries the type of its input. */
export interface Typed<Value> {
  readonly [carried]?: [Value];
}

export type ValueOf<Carrier> = Carrier extends Typed<infer Value> ? Value : never;

/**
 * Names a type where a declaration expects a value.
 *
 * @example
 * action({ params: typed<{ id: number }>(), run: ({ params }) => … })
 */
export function typed<Value extends object = Nothing>(): Typed<NoInfer<Value>> {
  return {};
}

/** Shows an intersection as one plain object in editors and error messages. */
export type Flat<Value> = { [Key in keyof Value]: Value[Key] } & {};

/** No member is known. */
export type Nothing = Record<never, never>;
