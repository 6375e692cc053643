import { diagramOf } from '../analysis/diagram.ts';
import { toSvg } from '../analysis/svg.ts';
import type { Page } from '../cycle/page.ts';
import type { Visit } from '../cycle/visit.ts';
import { html } from '../render/html.ts';
import type { Site } from '../render/rendering.ts';
import type { Inspection } from './inspection.ts';
import { outlineOf } from './outline.ts';

const MOST_SHOWN = 15;

/** Notes what a page was made from. */
export function inspectPage(
  inspection: Inspection,
  visit: Visit | undefined,
  { state, params, model, run }: Page,
): void {
  const parts = {
    params,
    run: run && { revision: run.revision, ...run.data },
    session: visit?.data,
    user: visit?.user,
    model,
  };
  const data = Object.entries(parts).flatMap(([name, value]) => (value ? [[name, inspection.show(value)]] : []));
  inspection.page = {
    flow: state.flow?.name,
    state: state.id,
    data: Object.fromEntries(data),
    outline: run ? outlineOf(run) : [],
  };
}

export const withInspectorLink = (markup: string, { addresses }: Site): string =>
  markup.replace(
    '</body>',
    `<a class="inspect" href="${addresses.prefix}/_inspector" target="inspector" lang="en" data-turbo="false">Inspect</a>\n</body>`,
  );

/** `requests` are one visitor's, the latest first. */
export async function renderInspector(site: Site, requests: readonly Inspection[]): Promise<string> {
  const shown = requests.find(({ page }) => page?.flow)?.page;
  const flow = shown?.flow ? site.machine.flows.get(shown.flow.toLowerCase()) : undefined;
  return site.views.render('handrail/inspector', {
    shown,
    diagram: flow && html(await toSvg(diagramOf(flow), { lit: shown?.state })),
    requests: requests.slice(0, MOST_SHOWN),
    stylesheet: site.addresses.ofAsset(site.assets.versioned('handrail.css')),
    icon: site.addresses.ofAsset(site.assets.versioned('icon.svg')),
  });
}
