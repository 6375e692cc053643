import type { Page } from '../cycle/page.ts';
import { MISSPELT } from './compiler/misspelt.ts';
import { address, button, can, idOfForm, link } from './helpers/actions.ts';
import { component, labelOf, titleOf, uniqueId } from './helpers/components.ts';
import { field, fields } from './helpers/field.ts';
import { form, forms } from './helpers/forms.ts';
import { languages } from './helpers/languages.ts';
import { asset, zone } from './helpers/layout.ts';
import { menu } from './helpers/menu.ts';
import { back, currentRun, describeRun, saveForLater } from './helpers/runs.ts';
import { itemList, taskList } from './helpers/sections.ts';
import { summary } from './helpers/summary.ts';
import { t } from './helpers/texts.ts';
import { formatted, value, valueOfField } from './helpers/values.ts';
import { areNamed, attributes, MARK_OF_NAMED, type Named, NO_NAMED } from './html.ts';
import { hasOwnTitle, headings, questionOf } from './question.ts';
import { Rendering, type Site } from './rendering.ts';
import { renderLayout } from './shell.ts';

type Helper = (rendering: Rendering, named: Named, ...positional: never[]) => unknown;

/** With no argument, `dump()` gives all that the view sees. */
const noting =
  (kind: 'trace' | 'dump'): Helper =>
  ({ page, variables }, _, ...values) => {
    page.note?.(kind, values.length > 0 ? values : [variables]);
    return '';
  };

const nonce: Helper = ({ page }) => page.nonce?.() ?? '';

const HELPERS: Record<string, Helper> = {
  ...{ component, uniqueId, labelOf, titleOf, idOfForm },
  ...{ t, value, valueOfField, formatted, asset, nonce, zone, menu, languages },
  ...{ link, button, address, can, form, forms, field, fields },
  ...{ trace: noting('trace'), dump: noting('dump') },
  ...{ back, saveForLater, summary, describeRun, currentRun, taskList, itemList },
};

/** Gives a helper its page and its named arguments first. */
const forTemplates =
  (helper: Helper) =>
  (...all: never[]): unknown => {
    const last = all[all.length - 1];
    if (!areNamed(last)) return helper(Rendering.current, NO_NAMED, ...all);
    // Spelt out, since V8 then builds no array. A list makes hundreds of these calls.
    if (all.length === 2) return helper(Rendering.current, last, all[0] as never);
    if (all.length === 3) return helper(Rendering.current, last, all[0] as never, all[1] as never);
    return helper(Rendering.current, last, ...all.slice(0, -1));
  };

export function installHelpers(views: Site['views']): void {
  const { environment } = views;
  for (const [name, helper] of Object.entries(HELPERS)) views.addHelper(name, forTemplates(helper));
  environment.on(MISSPELT as never, (problem: string) => {
    const { site, page } = Rendering.current;
    site.log?.warn(problem);
    page.note?.('trace', [problem]);
  });
  environment.addFilter('attributes', attributes);
  environment.addFilter('labels', (names: string[]) =>
    names.map((name) => Rendering.current.wording.fieldLabel(name)).join(', '),
  );
  environment.addFilter('pick', (source: Record<string, unknown>, names: string[] = []) => {
    const picked: Record<string, unknown> = {};
    for (const name of names) picked[name] = source[name];
    return picked;
  });
  environment.addFilter('with', (base: object, ...changes: Named[]) => {
    const changed = Object.assign({} as Named, base) as Named;
    for (const change of changes) for (const name in change) if (name !== MARK_OF_NAMED) changed[name] = change[name];
    return changed;
  });
}

export function renderPage(site: Site, page: Page): string {
  let rendering: Rendering | undefined;
  try {
    rendering = new Rendering(site, page, questionOf(site.views, page)?.label);
    const markup = rendering.run(() => renderLayout(Rendering.current));
    const heading = headings.get(rendering);
    if (heading === undefined || heading === rendering.title || hasOwnTitle(page)) return markup;
    // The <title> was written before the view made a label its heading.
    rendering = new Rendering(site, page, heading);
    return rendering.run(() => renderLayout(Rendering.current));
  } catch (cause) {
    const { flow, id } = page.state;
    const where = `${flow ? `${flow.name}/` : ''}${id}${rendering?.zone ? `, zone "${rendering.zone}"` : ''}`;
    throw new Error(`Cannot render the state ${where}: ${(cause as Error).message}`, { cause });
  }
}
