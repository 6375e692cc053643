// Markup that is rendered once and filled in for each page. It cannot hold anything of a visitor's, since it is never
// rendered from a visitor's page: only from a stand-in, which is rebuilt from the very key that it is kept under.

import { memo } from '../common/memo.ts';
import type { Theme } from '../context/context.ts';
import type { Page } from '../cycle/page.ts';
import { Offers } from '../forms/options.ts';
import type { Translator } from '../i18n/translator.ts';
import { withParameter } from '../machine/addresses.ts';
import type { FlowNode, StateNode } from '../machine/nodes.ts';
import { isComplete } from '../runs/run.ts';
import { escapeHtml } from './html.ts';
import { Rendering, type Site } from './rendering.ts';

const MOST_FOR_A_STATE = 200;
const HOLE = /__hole_(\w+?)__/;

/** Stands in a rendering for something that differs from page to page. It needs no escaping, in HTML or in an address. */
export const hole = (name: string): string => `__hole_${name}__`;

/** All that a stencil may depend on, besides its state and its language. */
type Outline = [
  argument: string,
  theme: Theme | null,
  hasToken: boolean,
  user: [administrator: boolean, rights: readonly string[]] | null,
  run: [floor: number | null, states: string[], isChange: boolean, isComplete: boolean, isInItem: boolean] | null,
  takenIds: [string, number][],
];

interface Stencil {
  /** Markup and the names of holes, in turn. */
  parts: string[];
  takenIds: Outline[5];
}

interface Definition {
  showsRun: boolean;
  /** It is called with a stand-in, and so must be declared where it can see no page. */
  render(rendering: Rendering, argument: string): string;
}

/** Gives the markup for a page, or nothing if it must be rendered in full. `content` fills the hole of that name. */
type Filler = (rendering: Rendering, argument?: string, content?: () => string) => string | undefined;

export function stencil(definition: Definition): Filler {
  const stencilsOf = memo((_: Translator) => memo((_: StateNode) => new Map<string, Stencil | false>()));
  return (rendering, argument = '', content = () => '') => {
    const { site, page } = rendering;
    if (!site.usesStencils) return undefined;
    const known = stencilsOf(page.translator)(page.state);
    const key = JSON.stringify(outlineOf(rendering, argument, definition.showsRun));
    if (!known.has(key) && known.size < MOST_FOR_A_STATE)
      known.set(key, cut(site, page.translator, page.state, key, definition));
    const found = known.get(key);
    return found ? fill(found, rendering, content) : undefined;
  };
}

function outlineOf({ page, takenIds }: Rendering, argument: string, showsRun: boolean): Outline {
  const { theme, token, user, place, change } = page;
  return [
    argument,
    theme ?? null,
    Boolean(token),
    user ? [user.administrator, user.rights] : null,
    showsRun && place
      ? [
          place.trail.floor ?? null,
          place.trail.path.map(({ state }) => state),
          Boolean(change),
          isComplete(place.trail),
          place.items !== '',
        ]
      : null,
    [...takenIds],
  ];
}

function standIn(translator: Translator, state: StateNode, [, theme, hasToken, user, run]: Outline): Page {
  const [floor = null, states = [], isChange, isPassed, isInItem] = run ?? [];
  const path = states.map((id, index) => ({
    state: id,
    params: {},
    ...((isPassed || index < states.length - 1) && { action: hole('action') }),
  }));
  const flow = state.flow as FlowNode;
  const trail = { path, answers: {}, drafts: {}, ...(floor !== null && { floor }) };
  const data = { version: 1, floor: 0, ...trail };
  return {
    state,
    translator,
    params: {},
    model: {},
    offers: new Offers(),
    notices: [],
    theme: theme ?? undefined,
    token: hasToken ? hole('token') : undefined,
    nonce: () => hole('nonce'),
    address: `/${hole('address')}`,
    user: user ? { id: '', name: hole('user'), administrator: user[0], rights: user[1] } : undefined,
    run: run ? { id: '', flow, revision: 0, reference: hole('run'), data } : undefined,
    place: run ? { flow, trail, section: state.section, items: isInItem ? hole('items') : '' } : undefined,
    change: isChange ? hole('change') : undefined,
  };
}

/** There is none for markup that needs a loaded list, today's date, or a template of the application's, which may depend on anything. */
function cut(
  site: Site,
  translator: Translator,
  state: StateNode,
  key: string,
  { render }: Definition,
): Stencil | false {
  const outline: Outline = JSON.parse(key);
  const rendering = new Rendering(site, standIn(translator, state, outline), hole('title'), outline[5]);
  const markup = site.views.withStockOnly(() => rendering.run(() => render(rendering, outline[0])));
  if (markup === undefined || rendering.page.offers.hasMissed || rendering.isDated) return false;
  const language = (_: string, tag: string): string => hole(`lang${site.locales.indexOf(tag)}`);
  const parts = markup
    .replace(/\/__hole_address__\?lang=([\w-]+)/g, language)
    .replaceAll(`/${hole('address')}`, hole('address'));
  return { parts: parts.split(HOLE), takenIds: [...rendering.takenIds] };
}

function fill({ parts, takenIds }: Stencil, rendering: Rendering, content: () => string): string {
  for (const [base, count] of takenIds) rendering.takenIds.set(base, count);
  let markup = parts[0] as string;
  for (let index = 1; index < parts.length; index += 2) {
    const name = parts[index] as string;
    markup += (name === 'content' ? content() : escapeHtml(textFor(name, rendering))) + parts[index + 1];
  }
  return markup;
}

function textFor(name: string, { page, site, title, counts }: Rendering): string {
  if (name === 'token') return page.token as string;
  if (name === 'run') return page.run?.reference as string;
  if (name === 'items') return page.place?.items as string;
  if (name === 'nonce') return page.nonce?.() ?? '';
  if (name === 'title') return title;
  if (name === 'user') return String(page.user?.name);
  if (name === 'address') return page.address;
  if (name.startsWith('count')) return counts?.[Number(name.slice(5))]?.plain as string;
  if (name.startsWith('shownCount')) return counts?.[Number(name.slice(10))]?.text as string;
  if (name.startsWith('lang')) return withParameter(page.address, 'lang', site.locales[Number(name.slice(4))]);
  throw new Error(`A stock template shows the page's ${name}, which a stencil cannot fill in`);
}
