import type { Context } from '../context.ts';
import type { Field, Option, OptionLoader } from './field.ts';
import type { Form } from './form.ts';

const NONE: readonly Option[] = [];

/** What the choices of one request offer. Each loader runs once, for checking the input and for showing the page. */
export class Offers {
  readonly #loaded = new Map<OptionLoader, readonly Option[]>();

  async load(form: Form, context: Context): Promise<void> {
    for (const { options } of Object.values(form.fields)) {
      if (typeof options === 'function' && !this.#loaded.has(options))
        this.#loaded.set(options, await options(context));
    }
  }

  /** Stands in for a field's loader. */
  assume({ options }: Field, offered: readonly Option[]): void {
    if (typeof options === 'function') this.#loaded.set(options, offered);
  }

  of({ options }: Field): readonly Option[] {
    return (typeof options === 'function' ? this.#loaded.get(options) : options) ?? NONE;
  }
}
