import type { Field, FormContext, Option, OptionLoader, Values } from './field.ts';

const NONE: readonly Option[] = [];

/** What choices offer for one form or page. A loader runs once for each set of values that it depends on. */
export class Offers {
  readonly #loaded = new Map<OptionLoader, Map<string, readonly Option[]>>();
  readonly #missed: [Field, Values][] = [];
  readonly #standIn: ((field: Field) => readonly Option[] | undefined) | undefined;

  /** `standIn` answers instead of the loaders, for rendering with no database. */
  constructor(standIn?: (field: Field) => readonly Option[] | undefined) {
    this.#standIn = standIn;
  }

  /** `values` are the valid values of the form, or of the row, that the field is in. */
  async load(field: Field, values: Values, context: FormContext): Promise<readonly Option[]> {
    const known = this.#known(field, values);
    if (known) return known;
    const needed = dependenciesOf(field, values);
    const loader = field.options as OptionLoader;
    const options = await loader({ ...context, values: needed });
    if (!Array.isArray(options)) throw new TypeError(`A choice's options() must give a list, not ${options}`);
    this.#loaded.set(loader, (this.#loaded.get(loader) ?? new Map()).set(JSON.stringify(needed), options));
    return options;
  }

  /** For rendering, which cannot wait: what is not loaded counts as nothing until `loadMissed` has run. */
  peek(field: Field, values: Values = {}): readonly Option[] {
    const known = this.#known(field, values);
    if (!known) this.#missed.push([field, values]);
    return known ?? NONE;
  }

  /** If so, what has been rendered must be rendered again after `loadMissed`. */
  get hasMissed(): boolean {
    return this.#missed.length > 0;
  }

  async loadMissed(context: FormContext): Promise<void> {
    for (const [field, values] of this.#missed.splice(0)) await this.load(field, values, context);
  }

  #known(field: Field, values: Values): readonly Option[] | undefined {
    const { options, dependsOn = [] } = field;
    if (typeof options !== 'function') return options ?? NONE;
    if (this.#standIn) return this.#standIn(field) ?? NONE;
    if (dependsOn.some((name) => values[name] === undefined)) return NONE;
    return this.#loaded.get(options)?.get(JSON.stringify(dependenciesOf(field, values)));
  }
}

const dependenciesOf = ({ dependsOn = [] }: Field, values: Values): Values =>
  Object.fromEntries(dependsOn.map((name) => [name, values[name]]));
