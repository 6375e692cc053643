import type { Field } from '../forms/field.ts';
import { fieldsOf } from '../forms/form.ts';
import { type EditForm, readChanges } from '../forms/read.ts';
import { wasSent } from '../forms/texts.ts';
import { layoutOf } from '../repository/layout.ts';
import { rowById } from '../repository/reading.ts';
import { withExtras } from './after-save.ts';
import { isAsFirstShown } from './older-pages.ts';
import { formOf, type ResourceOptions } from './options.ts';
import {
  formatsOf,
  hasTypedText,
  isOutdated,
  markOf,
  markOfValue,
  type Shown,
  showsStored,
  wasShown,
} from './shown.ts';

/** Any other control is sent even when it is empty, so one that was not sent was not on the page. */
const saysNoBySilence = ({ multiple, rows, control }: Field): boolean =>
  Boolean(multiple || rows) || control === 'checkbox';

/** The edit page's form. Its input holds only the fields that the person has changed, and only those are checked. */
export function editFormOf(options: ResourceOptions): EditForm {
  const form = formOf(options, 'edit');
  const layout = layoutOf(options.table);
  return {
    ...form,
    async read(texts, reader, offers) {
      const { id, shown } = reader.params as { id: unknown; shown: Shown };
      const found = await rowById(reader.db, layout, id);
      const formats = formatsOf(reader);
      if (!found) {
        // A refusal keeps the text. With none to keep, the action says that the row is gone.
        const isRefused = hasTypedText(form, texts, { shown }, formats.locale);
        return { values: {}, errors: isRefused ? [{ fields: [], reason: '.gone' }] : [], labels: {} };
      }
      const stored = await withExtras(options, reader, found);
      const older = shown.marks === undefined && {
        layout,
        row: { ...stored, ...shown.moving },
        reader,
        offers,
        formats,
      };
      const untouched = new Set<string>();
      const changedByOthers = new Set<string>();
      for (const [name, field] of fieldsOf(form).filter((each) => showsStored(...each, stored))) {
        const sent = texts[name];
        const mark = markOf(name, field, texts, formats.locale);
        const isAbsent = !sent || (!wasSent(name, field, texts) && !saysNoBySilence(field));
        if (isAbsent || mark === markOfValue(name, field, stored[name], formats)) untouched.add(name);
        else if (older) {
          if (await isAsFirstShown(older, name, field, sent)) untouched.add(name);
        } else if (wasShown(shown, mark)) changedByOthers.add(name);
      }
      const leftAlone = new Set([...untouched, ...changedByOthers]);
      if (!isOutdated(options, found, shown))
        return readChanges(form, texts, reader, offers, { stored, untouched: leftAlone });

      // The conflict page comes next. Until then, a change is judged beside the values that its author could see.
      const checked = await readChanges(form, texts, reader, offers, { stored, untouched });
      for (const name of leftAlone) delete checked.values[name];
      return {
        ...checked,
        errors: checked.errors.filter(({ fields }) => !fields.every((name) => leftAlone.has(name))),
      };
    },
  };
}
