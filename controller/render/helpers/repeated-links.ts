// A list has the same link in every row. From the second, the link's template is rendered once with holes for what
// differs, and the rest are filled in. Nothing is kept beyond the page.

import { randomUUID } from 'node:crypto';
import type { ActionNode } from '../../machine/nodes.ts';
import { LONGEST_ADDRESS } from '../../sessions/overflow.ts';
import { escapeHtml, type Html, html, type Named } from '../html.ts';
import type { LinkStencil, Rendering } from '../rendering.ts';
import { runtime } from '../runtime.ts';

export interface Link {
  action: ActionNode;
  named: Named;
  query: string;
  content: unknown;
}

type RenderLink = (rendering: Rendering, link: Link) => Html;

/** No page can hold it by chance, nor by a visitor's design. */
const HOLE = randomUUID().replaceAll('-', '');
const [QUERY, LABEL, CONTENT] = ['q', 'l', 'c'];
const ANY_HOLE = new RegExp(`${HOLE}(.)`);

/** Whether two calls differ only in what has a hole. */
function areAlike(one: Named, other: Named): boolean {
  let count = 0;
  for (const name in one) {
    if (!(name in other)) return false;
    const mayDiffer = name === 'aria_label' || name === 'label' || name === 'caller';
    if (mayDiffer ? typeof one[name] !== typeof other[name] : one[name] !== other[name]) return false;
    count++;
  }
  for (const _ in other) count--;
  return count === 0;
}

/** Gives nothing for a link that must be rendered in full. `render` is how that is done. */
export function repeatedLink(rendering: Rendering, link: Link, render: RenderLink): Html | undefined {
  const { action, named, query, content } = link;
  const label = named.aria_label;
  if (!rendering.site.usesStencils || !query || !content || (label !== undefined && typeof label !== 'string'))
    return undefined;
  const stencil = rendering.links.get(action);
  if (!stencil || !areAlike(stencil.named, named)) return void rendering.links.set(action, { named });
  if (!stencil.parts) cut(rendering, stencil, link, render);
  const { parts = [], room = 0 } = stencil;
  if (query.length > room) return undefined;

  let markup = parts[0] as string;
  for (let index = 1; index < parts.length; index += 2) {
    const hole = parts[index];
    markup +=
      hole === CONTENT ? runtime.suppressValue(content) : escapeHtml(hole === QUERY ? query : (label as string));
    markup += parts[index + 1];
  }
  return html(markup);
}

function cut(rendering: Rendering, stencil: LinkStencil, { action, named }: Link, render: RenderLink): void {
  const holed = named.aria_label === undefined ? named : { ...named, aria_label: HOLE + LABEL };
  const standIn = { action, named: holed, query: HOLE + QUERY, content: HOLE + CONTENT };
  // An application's own template might look into what it is given.
  const markup = rendering.site.views.withStockOnly(() => render(rendering, standIn).val);
  stencil.parts = markup?.split(ANY_HOLE) ?? [];
  // The whole markup is longer than its address, so a query that fits this room needs no shortening.
  stencil.room = markup === undefined ? 0 : LONGEST_ADDRESS - markup.length;
}
