import { hasErrors } from '../cycle/page.ts';
import { STOCK_LAYOUT } from '../machine/checks/parts.ts';
import { contentOf } from './helpers/layout.ts';
import type { Rendering } from './rendering.ts';
import { hole, stencil } from './stencil.ts';

// The stock layout, header and menu differ between two pages of one state in a few places only.
const stockShell = stencil({
  showsRun: false,
  render(rendering, counted) {
    rendering.counts = [...counted].map((mark, index) =>
      mark === '1' ? { plain: hole(`count${index}`), text: hole(`shownCount${index}`) } : undefined,
    );
    rendering.content = hole('content');
    return rendering.site.views.render(STOCK_LAYOUT, rendering.variables);
  },
});

/** The whole page: its layout, with every zone filled. */
export function renderLayout(rendering: Rendering): string {
  const { site, page } = rendering;
  const { layout, zones } = page.state.screen;
  const isPlain = !layout && !zones && !hasErrors(page);
  const counted = (): string => rendering.menuCounts().reduce((marks, count) => marks + (count ? 1 : 0), '');
  const markup = isPlain ? stockShell(rendering, counted(), () => contentOf(rendering)) : undefined;
  return markup ?? site.views.render(layout ?? STOCK_LAYOUT, rendering.variables);
}
