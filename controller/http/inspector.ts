import type Koa from 'koa';
import { diagramOf, toSvg } from '../analysis/diagram.ts';
import { html } from '../render/html.ts';
import type { Page } from '../render/page.ts';
import type { SessionLoader } from './cookies.ts';
import { readRequest } from './request.ts';
import type { Runtime } from './runtime.ts';
import { type Exchange, loadVisit } from './visit.ts';

const MOST_SHOWN = 15;

/** Notes what a page was made from. */
export function inspectPage({ inspection, visit }: Exchange, { state, params, model, run }: Page): void {
  if (!inspection) return;
  const parts = {
    params,
    run: run && { revision: run.revision, ...run.data },
    session: visit?.data,
    user: visit?.user,
    model,
  };
  const data = Object.entries(parts).flatMap(([name, value]) => (value ? [[name, inspection.show(value)]] : []));
  inspection.page = { flow: state.flow?.name, state: state.id, data: Object.fromEntries(data) };
}

export const withInspectorLink = (markup: string, { addresses }: Runtime): string =>
  markup.replace(
    '</body>',
    `<a class="inspect" href="${addresses.prefix}/_inspector" target="inspector" lang="en" data-turbo="false">Inspect</a>\n</body>`,
  );

export async function sendInspector(runtime: Runtime, loadSession: SessionLoader, ctx: Koa.Context): Promise<void> {
  const request = await readRequest(runtime, ctx, undefined);
  const { visitor } = await loadVisit({ runtime, ctx, id: '', now: runtime.clock(), request }, loadSession);
  const requests = runtime.inspections?.of(visitor) ?? [];
  const shown = requests.find(({ page }) => page?.flow)?.page;
  const flow = shown?.flow ? runtime.machine.flows.get(shown.flow.toLowerCase()) : undefined;
  ctx.type = 'html';
  ctx.body = runtime.views.render('handrail/inspector', {
    shown,
    diagram: flow && html(await toSvg(diagramOf(flow), { lit: shown?.state })),
    requests: requests.slice(0, MOST_SHOWN),
    stylesheet: runtime.addresses.ofAsset(runtime.assets.versioned('handrail.css')),
    icon: runtime.addresses.ofAsset(runtime.assets.versioned('icon.svg')),
  });
}
