import type { Form } from '../../forms/form.ts';
import type { Rights } from '../../machine/declarations.ts';
import type { AnyTable } from '../../repository/types.ts';

export interface ImporterOptions<Values = Record<string, unknown>> {
  /** It needs a `key`, by which rows are added or updated. */
  table: AnyTable & { form: Form<Values> };
  right?: Rights;
  /** References whose unknown labels become new rows of their table, each with the right that this takes, or `true`. */
  creates?: { readonly [Name in keyof NoInfer<Values>]?: Rights | true };
  /** The flow that the last page links to. */
  list?: string;
  journal?: boolean;
}
