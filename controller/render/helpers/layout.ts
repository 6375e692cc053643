import { attributes, type Html, html, type Named, withAttributes } from '../html.ts';
import { type Rendering, trimmed } from '../rendering.ts';
import { hole, stencil } from '../stencil.ts';
import { preface, progress } from './runs.ts';
import { fullLabel } from './texts.ts';
import { watch } from './watch.ts';

/** A zone's element, filled with the state's view for it, or else with its `{% call %}` body or `handrail/zones/NAME`. */
export function zone(rendering: Rendering, named: Named, name: string, tag = 'div'): Html {
  const inner = name === 'content' ? (rendering.content ?? contentOf(rendering)) : fill(rendering, name, named.caller);
  return html(`<${tag}${attributes(withAttributes({ 'data-zone': name }, named, ['caller'])).val}>${inner}</${tag}>`);
}

function fill(rendering: Rendering, name: string, caller?: Named['caller']): string {
  const { views } = rendering.site;
  const { screen } = rendering.page.state;
  const ownView = rendering.page.refuge?.view ?? screen.view;
  const view = screen.zones?.[name] ?? (name === 'content' ? ownView : !caller && `handrail/zones/${name}`);
  const outer = rendering.zone;
  rendering.zone = name;
  const content = view && views.has(view) ? views.render(view, rendering.variables) : String(caller?.() ?? '');
  rendering.zone = outer;
  return content;
}

const quietFrame = stencil({ showsRun: true, render: (rendering) => frame(rendering, html(hole('content'))) });

export function contentOf(rendering: Rendering): string {
  const { notices, entered } = rendering.page;
  const content = preface(rendering) + trimmed(fill(rendering, 'content')) + watch(rendering);
  const quiet = notices.length > 0 || entered ? undefined : quietFrame(rendering, '', () => content);
  return quiet ?? frame(rendering, html(content));
}

// Added to the content zone of every layout, so that no page can forget its notices or its errors.
function frame(rendering: Rendering, content: Html): string {
  const { notices, entered } = rendering.page;
  // Never trimmed, so that it is the same around a stencil's hole as around a long page.
  return rendering.site.views.render('components/content/template', {
    content,
    progress: progress(rendering),
    idleSeconds: rendering.site.limits?.sessionIdleSeconds,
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
