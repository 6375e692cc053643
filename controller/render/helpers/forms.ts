import { memo } from '../../common/memo.ts';
import type { Values } from '../../forms/field.ts';
import { own } from '../../forms/field.ts';
import { NO_FORM } from '../../forms/form.ts';
import { allFields, hasFiles } from '../../forms/texts.ts';
import { KEPT } from '../../machine/addresses.ts';
import { postsOf, type StateNode } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import { type Html, html, type Named, NO_NAMED, withAttributes } from '../html.ts';
import { canGoBack } from '../page.ts';
import type { Rendering } from '../rendering.ts';
import { templateOf } from '../rendering.ts';
import { formElement, formId } from './actions.ts';
import { field, openForm } from './field.ts';
import { textsToShow } from './form-state.ts';

/** An action's form, filled with the given values. Without a `{% call %}` body it shows every field and its buttons. */
export function form(rendering: Rendering, named: Named, name: unknown, given?: Values): Html | string {
  const render = (): Html | string => renderForm(rendering, named, name, given);
  return named === NO_NAMED && !given ? whileBlank(rendering, `form ${name}`, render) : render();
}

/** The templates of a state's forms, if nothing in them is loaded for the visitor. */
const fixedTemplates = memo((state: StateNode): readonly string[] | false => {
  const all = postsOf(state).flatMap((action) => allFields(action.form ?? NO_FORM));
  const isFixed = all.every(({ options, suggest }) => typeof options !== 'function' && !suggest);
  return (
    isFixed &&
    [
      'form',
      'whole-form',
      'button',
      'field',
      'input',
      'textarea',
      'checkboxes',
      'toolbar',
      ...all.map(({ control }) => control),
    ].map(templateOf)
  );
});

/** Most forms are shown blank, and then differ from one visitor to the next only in their token. */
function whileBlank(rendering: Rendering, key: string, render: () => Html | string): Html | string {
  const { state, run, user, token, entered, fill, params } = rendering.page;
  const uses = fixedTemplates(state);
  const hasText =
    entered || fill || params[KEPT] || (run && (own(run.data.answers, state.id) || own(run.data.drafts, state.id)));
  if (!uses || hasText || !token || rendering.form || key.includes('get:')) return render();
  return rendering.shared(
    `${key} ${canGoBack(rendering.page)} ${user && `${user.administrator} ${user.rights}`}`,
    uses,
    () => String(render()),
  );
}

function renderForm(rendering: Rendering, named: Named, name: unknown, given?: Values): Html | string {
  const { caller, flow, compare, key } = named;
  const action = rendering.action(name, flow);
  if (!action) return '';
  if (rendering.form)
    throw new Error(`The form of "${action.name}" cannot be inside that of "${rendering.form.action.name}"`);
  const values = given ?? (isEntry(action) ? rendering.page.params : {});
  const { page } = rendering;
  // Of several forms for one action, only the one that was sent shows what was typed, and its errors.
  if (
    typeof key === 'string' &&
    page.entered?.action === action &&
    page.entered.texts[key]?.[0] !== String(values[key])
  )
    rendering.page = { ...page, entered: undefined };
  rendering.form = { action, values, texts: textsToShow(rendering.page, action, values), compare: Boolean(compare) };
  const content = caller?.() ?? rendering.component('whole-form', { action: action.name });
  rendering.form = undefined;
  rendering.page = page;

  const isMultipart = action.form !== undefined && hasFiles(action.form);
  // The browser's own messages are not in the page's language, and stop Back and Cancel too.
  const base = {
    id: rendering.uniqueId(formId(action)),
    enctype: isMultipart && 'multipart/form-data',
    novalidate: true,
  };
  const attributes = withAttributes(base, named, ['caller', 'flow', 'compare', 'key']);
  const hasOwnButtons =
    isMultipart || (action.form && allFields(action.form).some(({ rows, dependsOn }) => rows || dependsOn));
  return formElement(rendering, action, attributes, { content, hasOwnButtons });
}

/** The forms of all the POST actions that the state allows. */
export const forms = (rendering: Rendering): Html | string =>
  whileBlank(rendering, 'forms', () => renderForms(rendering));

function renderForms(rendering: Rendering): Html {
  const [first, ...others] = postsOf(rendering.page.state).filter(({ name }) => rendering.actionIfAllowed(name));
  if (!first) return html('');
  const alongside = others.filter((action) => !action.form).map(({ name }) => name);
  const caller = (): Html => rendering.component('whole-form', { action: first.name, alongside });
  const main = renderForm(rendering, { caller }, first.name) as Html;
  const rest = others.filter((action) => action.form).map(({ name }) => renderForm(rendering, NO_NAMED, name));
  return rest.length === 0 ? main : html([main, ...rest].join('\n'));
}

/** Every field of the open form. */
export function fields(rendering: Rendering): Html {
  let markup = '';
  for (const name in openForm(rendering, 'fields').action.form?.fields)
    markup += `${field(rendering, NO_NAMED, name).val}\n`;
  return html(markup);
}
