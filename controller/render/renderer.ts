import { NO_SCOPES } from '../i18n/translator.ts';
import { STOCK_LAYOUT } from '../machine/checks/parts.ts';
import { address, button, can, idOfForm, link } from './helpers/actions.ts';
import { component, labelOf, titleOf, uniqueId } from './helpers/components.ts';
import { field } from './helpers/field.ts';
import { fields, form, forms } from './helpers/forms.ts';
import { languages } from './helpers/languages.ts';
import { asset, zone } from './helpers/layout.ts';
import { menu } from './helpers/menu.ts';
import { back, describeRun, saveForLater, summary } from './helpers/runs.ts';
import { t } from './helpers/texts.ts';
import { formatted, value, valueOfField } from './helpers/values.ts';
import { attributes, type Named, takeNamed } from './html.ts';
import { hasErrors, type Page } from './page.ts';
import { Rendering, type Site } from './rendering.ts';
import { hasStockShell, renderInShell } from './shell.ts';

type Helper = (rendering: Rendering, named: Named, ...positional: never[]) => unknown;

/** With no argument, `dump()` gives all that the view sees. */
const noting =
  (kind: 'trace' | 'dump'): Helper =>
  ({ page, variables }, _, ...values) => {
    page.note?.(kind, values.length > 0 ? values : [variables]);
    return '';
  };

const HELPERS: Record<string, Helper> = {
  ...{ component, uniqueId, labelOf, titleOf, idOfForm },
  ...{ t, value, valueOfField, formatted, asset, zone, menu, languages },
  ...{ link, button, address, can, form, forms, field, fields },
  ...{ trace: noting('trace'), dump: noting('dump') },
  ...{ back, saveForLater, summary, describeRun },
};

// Rendering is synchronous, so one variable serves every request, and helpers work in imported macros too.
let current: Rendering;

export function installHelpers(views: Site['views']): void {
  const { environment } = views;
  for (const [name, helper] of Object.entries(HELPERS))
    views.addHelper(name, (...all: unknown[]) => helper(current, takeNamed(all), ...(all as never[])));
  environment.addFilter('attributes', attributes);
  environment.addFilter('labels', (names: string[]) =>
    names.map((name) => current.wording.fieldLabel(name)).join(', '),
  );
  environment.addFilter('pick', (source: Record<string, unknown>, names: string[] = []) =>
    Object.fromEntries(names.map((name) => [name, source[name]])),
  );
  environment.addFilter('with', (base: object, ...changes: unknown[]) => {
    const named = takeNamed(changes);
    return Object.assign({}, base, ...changes, named);
  });
}

export function renderPage(site: Site, page: Page): string {
  const rendering = new Rendering(site, page);
  const { state, model, translator } = page;
  current = rendering;
  try {
    rendering.variables = Object.assign({}, model, {
      page: {
        flow: state.flow?.name ?? '',
        state: state.name,
        title: rendering.title(),
        application: translator.findIn(NO_SCOPES, 'title'),
        locale: translator.locale,
        params: page.params,
        user: page.user,
        address: page.address,
        home: site.addresses.home,
        refused: hasErrors(page),
        theme: page.theme ?? 'auto',
        hasApi: site.machine.hasApi,
        signInFlow: site.machine.signIn?.flow.name,
      },
    });
    return hasStockShell(rendering)
      ? renderInShell(rendering)
      : site.views.render(state.screen.layout ?? STOCK_LAYOUT, rendering.variables);
  } catch (cause) {
    const where = `${state.flow ? `${state.flow.name}/` : ''}${state.id}${rendering.zone ? `, zone "${rendering.zone}"` : ''}`;
    throw new Error(`Cannot render the state ${where}: ${(cause as Error).message}`, { cause });
  }
}
