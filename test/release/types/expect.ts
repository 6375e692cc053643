type IsAny<Type> = 0 extends 1 & Type ? true : false;
type Same<One, Other> = IsAny<One> extends true ? false : [One, Other] extends [Other, One] ? true : false;
type Differing<Actual, Released> = {
  [Name in keyof Released]-?: Name extends keyof Actual
    ? Same<Actual[Name], Released[Name]> extends true
      ? never
      : Name
    : Name;
}[keyof Released];

/** `is<number>()(value)` compiles only if the value has just that type: nothing wider, nothing narrower, and not `any`. */
export declare function is<Released>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Released> extends true ? [] : [theTypeHasChanged: never]
) => void;

/** The same for each of the given members. The value may have others. */
export declare function has<Released>(): <Actual>(
  value: Actual &
    ([Differing<Actual, Released>] extends [never] ? unknown : { differing: Differing<Actual, Released> }),
) => void;

/** Stands for a value of a type. */
export declare function some<Type>(): Type;

// @ts-expect-error: wider
is<number>()(some<number | undefined>());
// @ts-expect-error: narrower
is<number | undefined>()(some<number>());
// @ts-expect-error: any
is<number>()(JSON.parse('1'));
// @ts-expect-error: missing
has<{ a?: number }>()({ b: 1 });
// @ts-expect-error: changed
has<{ a: number }>()({ a: '1' });
has<{ a: number }>()({ a: 1, added: 2 });
