import { isDeepStrictEqual } from 'node:util';
import { Fault, own, type Values } from '../forms/field.ts';
import { readJson } from '../forms/json.ts';
import type { InputError } from '../forms/read.ts';
import { inBulk, layoutOf } from '../repository/layout.ts';
import type { Editor } from '../repository/saving.ts';
import { wholeInput, withExtras } from './after-save.ts';
import { formOf, type ResourceOptions } from './options.ts';

const only = (values: Values, test: (name: string) => unknown): Values =>
  Object.fromEntries(Object.entries(values).filter(([name]) => test(name)));

/** Reads a program's row as the page's form would, and as the table's would, and follows its save with `afterSave`. */
export function apiEditor(options: ResourceOptions): Editor {
  const layout = layoutOf(options.table);
  const { afterSave } = options;
  const isColumn = (name: string): boolean => Object.hasOwn(layout.fields, name);

  return async (given, stored, reader, offers) => {
    const form = formOf(options, stored ? 'edit' : 'new');
    const isOffered = (name: string): boolean => Boolean(own(form.fields, name));
    const row = stored && (await withExtras(options, reader, stored));
    const offered = only(given, (name) => isOffered(name) || !isColumn(name));
    const asTable = await readJson(
      layout.bulkForm,
      only(offered, (name) => isColumn(name) || !isOffered(name)),
      reader,
      { offers, stored },
    );
    // A row that only carries its children is not saved.
    const isSaved = !stored || Object.keys(given).length > 0;
    let { values, errors } = asTable;

    if (form !== options.table.form) {
      // A page's own choices may depend on its row, so they are not shared among rows.
      const onPage = { ...reader, params: stored ? { id: stored.id } : {} };
      const asPage = await readJson(inBulk(form), offered, onPage, { stored: row });
      const isNew = ({ fields: [name = ''] }: InputError): boolean =>
        isOffered(name) && !asPage.errors.some(({ fields }) => fields.includes(name));
      const withheld = Object.keys(given).filter(
        (name) => !(name in offered) && !isDeepStrictEqual(given[name] ?? null, stored?.[name] ?? null),
      );
      values = asPage.values;
      errors = [
        ...withheld.map((name) => ({ fields: [name], reason: new Fault('not-offered', { name }) })),
        ...asPage.errors,
        ...asTable.errors.filter(isNew),
      ];
    }
    const input = afterSave && isSaved && wholeInput(form, row ?? {}, values);
    return {
      values: only(values, isColumn),
      errors,
      hasMore: isSaved && Object.keys(values).some((name) => !isColumn(name) && name in given),
      afterSave: input ? (id) => afterSave(reader, id, input) : undefined,
    };
  };
}
