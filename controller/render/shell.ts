// The stock layout, header and menu differ between two pages of one state in a few places only, so they are a stencil.

import { withParameter } from '../machine/addresses.ts';
import { STOCK_LAYOUT } from '../machine/checks/parts.ts';
import { contentOf } from './helpers/layout.ts';
import { escapeHtml } from './html.ts';
import { type Rendering, templateOf } from './rendering.ts';
import { hole } from './stencil.ts';

const TEMPLATES = [
  STOCK_LAYOUT,
  'handrail/zones/header',
  'handrail/zones/menu',
  ...['link', 'button', 'form', 'dialog'].map(templateOf),
];

export function hasStockShell({ site, page }: Rendering): boolean {
  const { layout, zones } = page.state.screen;
  // A count is one visitor's own.
  return !layout && !zones && !site.machine.menu.some(({ count }) => count) && site.views.areStock(TEMPLATES);
}

export function renderInShell(rendering: Rendering): string {
  const { page } = rendering;
  const { user, token } = page;
  const own = rendering.variables.page as NonNullable<Rendering['variables']['page']>;
  const key = `shell ${own.theme} ${own.refused} ${Boolean(token)} ${user && `${user.administrator} ${user.rights}`}`;
  const shell = rendering.once(key, TEMPLATES, () =>
    rendering.stencil(() =>
      rendering.site.views
        .render(STOCK_LAYOUT, rendering.variables)
        .replace(/\/__hole_language__\?lang=([\w-]+)/g, (_, tag) => hole(`lang${rendering.site.locales.indexOf(tag)}`)),
    ),
  );
  return shell.fill((name) => {
    if (name === 'content') return contentOf(rendering);
    if (name === 'token') return token as string;
    if (name.startsWith('lang'))
      return escapeHtml(withParameter(page.address, 'lang', rendering.site.locales[Number(name.slice(4))]));
    return escapeHtml(name === 'title' ? own.title : name === 'user' ? String(user?.name) : page.address);
  });
}
