import { withParameter } from '../../machine/addresses.ts';
import { postsOf } from '../../machine/nodes.ts';
import { mayUse } from '../../machine/rights.ts';
import { attributes, type Html, html, type Named, withAttributes } from '../html.ts';
import type { Scene } from '../scene.ts';
import { templateOf } from '../scene.ts';
import { hole } from '../stencil.ts';
import { button, formId, link } from './actions.ts';
import { progress } from './runs.ts';
import { fullLabel } from './texts.ts';

/** A zone's element, filled with the state's view for it, or else with its `{% call %}` body or `handrail/zones/NAME`. */
export function zone(scene: Scene, named: Named, name: string, tag = 'div'): Html {
  const inner = name === 'content' ? (scene.page.content ?? contentOf(scene)) : fill(scene, name, named.caller);
  return html(`<${tag}${attributes(withAttributes({ 'data-zone': name }, named, ['caller'])).val}>${inner}</${tag}>`);
}

function fill(scene: Scene, name: string, caller?: Named['caller']): string {
  const { views } = scene.stage;
  const { screen } = scene.page.state;
  const view = screen.zones?.[name] ?? (name === 'content' ? screen.view : !caller && `handrail/zones/${name}`);
  const outer = scene.zone;
  scene.zone = name;
  const content = view && views.has(view) ? views.render(view, scene.variables) : String(caller?.() ?? '');
  scene.zone = outer;
  return content;
}

const FRAME = ['content', 'steps'].map(templateOf);

export function contentOf(scene: Scene): string {
  const { notices, entered, run } = scene.page;
  const content = fill(scene, 'content');
  if (notices.length > 0 || entered) return frame(scene, html(content)).val;
  const path = run ? `${run.data.floor} ${run.data.path.map(({ state }) => state)}` : '';
  const stencil = scene.once(`frame ${path}`, FRAME, () =>
    scene.stencil(() => frame(scene, html(hole('content'))).val),
  );
  return stencil.fill((name) =>
    name === 'run' ? (run?.reference as string) : name === 'token' ? (scene.page.token as string) : content,
  );
}

// Added to the content zone of every layout, so that no page can forget its notices or its errors.
function frame(scene: Scene, content: Html): Html {
  const { notices, entered } = scene.page;
  return scene.component('content', {
    content,
    progress: progress(scene),
    notices: notices.map(({ kind, key, values = {} }) => ({ kind, text: scene.wording.message([key, values]) })),
    errors: (entered?.errors ?? []).map((error) => ({
      field: error.fields[0],
      label: error.fields.map((name) => fullLabel(scene, name)).join(' / '),
      text: scene.wording.error(error, entered?.action.form),
      id: error.fields.map((name) => scene.shownErrors.get(name)).find(Boolean),
    })),
  });
}

/** The application's menu, then the flow's, with only what this page allows and this user may do. */
export function menu(scene: Scene): { main: (Html | string)[]; flow: (Html | string)[] } {
  const { state, user, translator } = scene.page;
  const items = scene.stage.machine.menu.filter(({ entry }) => mayUse(user, entry));
  const inFlow = items.filter(({ entry }) => entry.flow === state.flow);
  const current =
    inFlow.find(({ entry }) => [...entry.to.values()].includes(state)) ??
    inFlow.find(({ entry }) => entry.name === 'get:init');
  return {
    main: items.map((item) => {
      const named = {
        flow: item.entry.flow.name,
        label: translator.text(item.label),
        aria_current: item === current && 'true',
      };
      return link(scene, named, item.entry.name);
    }),
    flow: (state.flow?.menu ?? []).flatMap((item) => {
      const action = scene.actionIfAllowed(item.action);
      if (!action) return [];
      const label = item.label ? translator.text(item.label) : scene.actionLabel(action);
      const isCurrent = action.to.size === 1 && [...action.to.values()].includes(state);
      if (action.method === 'get') return link(scene, { label, aria_current: isCurrent && 'page' }, action.name);
      const owner = action.form ? action : postsOf(state).find(({ form }) => form && form === action.keeps);
      if (!owner) return button(scene, { label }, action.name);
      const formaction = owner !== action && scene.addressOf(action);
      return scene.component('button', {
        attributes: { 'data-action': action.name, form: formId(owner), formaction },
        content: label,
      });
    }),
  };
}

const languageNames = new Map<string, string>();

export function languages({
  stage,
  page,
}: Scene): { locale: string; name: string; address: string; current: boolean }[] {
  return (stage.locales.length > 1 ? stage.locales : []).map((locale) => {
    let name = languageNames.get(locale);
    if (!name) {
      const own = new Intl.DisplayNames(locale, { type: 'language' }).of(locale) ?? locale;
      name = own.charAt(0).toLocaleUpperCase(locale) + own.slice(1);
      languageNames.set(locale, name);
    }
    return {
      locale,
      name,
      address: withParameter(page.address, 'lang', locale),
      current: locale === page.translator.locale,
    };
  });
}

export function asset(scene: Scene, { optional }: Named, name: string): string {
  const { assets, addresses } = scene.stage;
  return optional && !assets.find(name) ? '' : addresses.ofAsset(assets.versioned(name));
}
