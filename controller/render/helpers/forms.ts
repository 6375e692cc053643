import { dependsOnLocale } from '../../cycle/typed-texts.ts';
import type { Values } from '../../forms/field.ts';
import { own } from '../../forms/field.ts';
import { allFields, hasFiles } from '../../forms/texts.ts';
import { KEPT, PARAMETER } from '../../machine/addresses.ts';
import { postsOf } from '../../machine/nodes.ts';
import { isEntry } from '../../machine/sequence.ts';
import { markOfUser } from '../../sessions/ids.ts';
import { type Html, html, type Named, NO_NAMED, withAttributes } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { stencil } from '../stencil.ts';
import { formElement, formId } from './actions.ts';
import { textsToShow } from './form-state.ts';

/** An action's form, filled with the given values. Without a `{% call %}` body it shows every field and its buttons. */
export function form(rendering: Rendering, named: Named, name: unknown, given?: Values): Html | string {
  const isPlain = named === NO_NAMED && !given && /^post:/i.test(String(name));
  const blank = isPlain && isBlank(rendering) ? blankForm(rendering, String(name)) : undefined;
  return blank ? html(blank) : renderForm(rendering, named, name, given);
}

// Most forms are shown blank, and then differ from one visitor to the next only in their token.
const blankForm = stencil({
  showsRun: true,
  render: (rendering, name) => String(renderForm(rendering, NO_NAMED, name)),
});
const blankForms = stencil({ showsRun: true, render: (rendering) => renderForms(rendering).val });

function isBlank({ page, form: open }: Rendering): boolean {
  const { state, place, entered, fill, params } = page;
  const isAnswered = place && (own(place.trail.answers, state.id) || own(place.trail.drafts, state.id));
  return !open && !entered && !fill && !params[KEPT] && !isAnswered;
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
  const isUnsaved = action.method === 'post' && rendering.page.entered?.action === action;
  rendering.form = {
    action,
    values,
    texts: textsToShow(rendering.page, action, values, rendering.site.timeZone),
    compare: Boolean(compare),
  };
  const content = caller?.() ?? rendering.component('whole-form', { action: action.name });
  rendering.form = undefined;
  rendering.page = page;

  const isMultipart = action.form !== undefined && hasFiles(action.form);
  // The browser's own messages are not in the page's language, and stop Back and Cancel too.
  const base = {
    id: rendering.uniqueId(formId(action)),
    enctype: isMultipart && 'multipart/form-data',
    novalidate: true,
    // For the script that keeps typed text. An entry's form has no token to say whose it is.
    'data-unsaved': isUnsaved,
    'data-user': isEntry(action) && markOfUser(page.user),
  };
  const attributes = withAttributes(base, named, ['caller', 'flow', 'compare', 'key']);
  const hasOwnButtons =
    isMultipart ||
    leadsWithWayOut(rendering, String(content)) ||
    (action.form && allFields(action.form).some(({ rows, dependsOn }) => rows || dependsOn));
  // An entry's form has no token to say what locale it was typed in.
  const needsLocale = isEntry(action) && action.form && dependsOnLocale(action.form);
  const hidden = needsLocale ? [[PARAMETER.locale, rendering.page.translator.formatLocale]] : [];
  return formElement(rendering, action, attributes, { content, hidden, hasOwnButtons });
}

/** Whether the first button, which Enter would press, is one like Back, whose action does not read the form. */
function leadsWithWayOut(rendering: Rendering, content: string): boolean {
  const [first = ''] = /<button type="submit"[^>]*>/.exec(content) ?? [];
  const name = first.includes(' formaction=') && /data-action="([^"]+)"/.exec(first)?.[1];
  return Boolean(name) && !rendering.actionIfAllowed(name)?.form;
}

/** The forms of all the POST actions that the state declares. */
export function forms(rendering: Rendering): Html {
  const blank = isBlank(rendering) ? blankForms(rendering) : undefined;
  return blank ? html(blank) : renderForms(rendering);
}

function renderForms(rendering: Rendering): Html {
  const [first, ...others] = postsOf(rendering.page.state).filter(
    ({ name, builtIn }) => !builtIn && rendering.actionIfAllowed(name),
  );
  if (!first) return html('');
  const alongside = others.filter((action) => !action.form).map(({ name }) => name);
  const caller = (): Html => rendering.component('whole-form', { action: first.name, alongside });
  const main = renderForm(rendering, { caller }, first.name) as Html;
  const rest = others.filter((action) => action.form).map(({ name }) => renderForm(rendering, NO_NAMED, name));
  return rest.length === 0 ? main : html([main, ...rest].join('\n'));
}
