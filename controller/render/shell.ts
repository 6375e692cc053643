// The stock layout, header and menu differ between two pages of one state in a few places only, so they are a stencil.

import { withParameter } from '../machine/addresses.ts';
import { STOCK_LAYOUT } from '../machine/checks/parts.ts';
import { contentOf } from './helpers/layout.ts';
import { escapeHtml } from './html.ts';
import { type Scene, templateOf } from './scene.ts';
import { hole } from './stencil.ts';

const TEMPLATES = [
  STOCK_LAYOUT,
  'handrail/zones/header',
  'handrail/zones/menu',
  ...['link', 'button', 'form'].map(templateOf),
];

export function hasStockShell({ stage, page }: Scene): boolean {
  const { layout, zones } = page.state.screen;
  return !layout && !zones && stage.views.areStock(TEMPLATES);
}

export function renderInShell(scene: Scene): string {
  const { page } = scene;
  const { user, token } = page;
  const own = scene.variables.page as NonNullable<Scene['variables']['page']>;
  const key = `shell ${own.theme} ${own.refused} ${Boolean(token)} ${user && `${user.administrator} ${user.rights}`}`;
  const shell = scene.once(key, TEMPLATES, () =>
    scene.stencil(() =>
      scene.stage.views
        .render(STOCK_LAYOUT, scene.variables)
        .replace(/\/__hole_language__\?lang=([\w-]+)/g, (_, tag) => hole(`lang${scene.stage.locales.indexOf(tag)}`)),
    ),
  );
  return shell.fill((name) => {
    if (name === 'content') return contentOf(scene);
    if (name === 'token') return token as string;
    if (name.startsWith('lang'))
      return escapeHtml(withParameter(page.address, 'lang', scene.stage.locales[Number(name.slice(4))]));
    return escapeHtml(name === 'title' ? own.title : name === 'user' ? String(user?.name) : page.address);
  });
}
