import { attributes, type Html, html, type Named, withAttributes } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { templateOf } from '../rendering.ts';
import { hole } from '../stencil.ts';
import { progress } from './runs.ts';
import { fullLabel } from './texts.ts';

/** A zone's element, filled with the state's view for it, or else with its `{% call %}` body or `handrail/zones/NAME`. */
export function zone(rendering: Rendering, named: Named, name: string, tag = 'div'): Html {
  const inner =
    name === 'content' ? (rendering.page.content ?? contentOf(rendering)) : fill(rendering, name, named.caller);
  return html(`<${tag}${attributes(withAttributes({ 'data-zone': name }, named, ['caller'])).val}>${inner}</${tag}>`);
}

function fill(rendering: Rendering, name: string, caller?: Named['caller']): string {
  const { views } = rendering.site;
  const { screen } = rendering.page.state;
  const view = screen.zones?.[name] ?? (name === 'content' ? screen.view : !caller && `handrail/zones/${name}`);
  const outer = rendering.zone;
  rendering.zone = name;
  const content = view && views.has(view) ? views.render(view, rendering.variables) : String(caller?.() ?? '');
  rendering.zone = outer;
  return content;
}

const FRAME = ['content', 'steps'].map(templateOf);

export function contentOf(rendering: Rendering): string {
  const { notices, entered, run } = rendering.page;
  const content = fill(rendering, 'content');
  if (notices.length > 0 || entered) return frame(rendering, html(content)).val;
  const path = run ? `${run.data.floor} ${run.data.path.map(({ state }) => state)}` : '';
  const stencil = rendering.once(`frame ${path}`, FRAME, () =>
    rendering.stencil(() => frame(rendering, html(hole('content'))).val),
  );
  return stencil.fill((name) =>
    name === 'run' ? (run?.reference as string) : name === 'token' ? (rendering.page.token as string) : content,
  );
}

// Added to the content zone of every layout, so that no page can forget its notices or its errors.
function frame(rendering: Rendering, content: Html): Html {
  const { notices, entered } = rendering.page;
  return rendering.component('content', {
    content,
    progress: progress(rendering),
    notices: notices.map(({ kind, key, values = {} }) => ({ kind, text: rendering.wording.message([key, values]) })),
    errors: (entered?.errors ?? []).map((error) => ({
      field: error.fields[0],
      label: error.fields.map((name) => fullLabel(rendering, name)).join(' / '),
      text: rendering.wording.error(error, entered?.action.form),
      id: error.fields.map((name) => rendering.shownErrors.get(name)).find(Boolean),
    })),
  });
}

export function asset(rendering: Rendering, { optional }: Named, name: string): string {
  const { assets, addresses } = rendering.site;
  return optional && !assets.find(name) ? '' : addresses.ofAsset(assets.versioned(name));
}
