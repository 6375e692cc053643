import type { HtmlValidate } from 'html-validate';
import type { Cause } from '../../common/describe-error.ts';
import type { FlowNode, StateNode } from '../../machine/nodes.ts';
import { allowedAction } from '../../machine/sequence.ts';
import type { TestApp } from '../app.ts';
import { tidy } from '../document.ts';
import { forgedRequest } from '../requests.ts';
import type { Page } from '../visitor.ts';
import type { Failure } from './exploration.ts';
import type { World } from './world.ts';

export type Fail = (kind: Failure['kind'], message: string, step?: string) => void;

/** The checks that leave a page's visitor, and the data, as they are. */
export class PageChecks {
  readonly #world: World;
  readonly #followed = new Set<string>();
  #validator: HtmlValidate | undefined;

  constructor(world: World) {
    this.#world = world;
  }

  async html(page: Page, fail: Fail): Promise<void> {
    this.#validator ??= new (await import('html-validate')).HtmlValidate({
      extends: ['html-validate:standard'],
      root: true,
    });
    const { results } = await this.#validator.validateString(page.html);
    for (const { message, selector } of results.flatMap(({ messages }) => messages))
      fail('invalid-html', `${message}, at ${selector}`);
  }

  /** Links that differ only in a row's key are one kind, and the first stands for them all. */
  async links(page: Page, fail: Fail): Promise<void> {
    const { visitor } = page.tab;
    for (const link of page.$('a[href^="/"], a[href^="?"]').not('[href^="//"]')) {
      const url = new URL(link.attribs.href as string, `http://here${page.address}`);
      const isShared = ![...url.searchParams.keys()].some((name) => name.startsWith('_'));
      const row = page.$(link).closest('[data-key]').length > 0;
      const kind = [
        isShared ? '' : page.flow + String(page.state),
        url.pathname,
        ...[...url.searchParams].map(([name, value]) =>
          name === 'action' || !(row || name.startsWith('_')) || name === '_state' ? `${name}=${value}` : name,
        ),
      ].join(' ');
      if (this.#followed.has(kind)) continue;
      this.#followed.add(kind);
      const cookies = new Map(visitor.cookies);
      const { hops } = await visitor.fetch({ method: 'GET', address: url.pathname + url.search });
      // A link may switch the language.
      visitor.cookies.clear();
      for (const cookie of cookies) visitor.cookies.set(...cookie);
      const status = hops.at(-1)?.status as number;
      if (status >= 400)
        fail(
          'broken-link',
          `A link gives ${status}${status >= 500 ? `: ${lastCause(this.#world.app)}` : ''}`,
          `follow "${tidy(page.$(link).text())}"`,
        );
    }
  }

  async refusals(page: Page, state: StateNode, fail: Fail): Promise<void> {
    const flow = state.flow as FlowNode;
    // With no token there is nothing to refuse an action from.
    if (!page.token) return;
    let before = JSON.stringify(await this.#world.digests());
    for (const name of [...flow.actionNames].filter((each) => !allowedAction(flow, each, state))) {
      const { hops } = await page.tab.visitor.fetch(forgedRequest(page, name, {}, `/${flow.name}`));
      const after = JSON.stringify(await this.#world.digests());
      if (hops[0]?.status !== 409 || after !== before)
        fail(
          'not-refused',
          `"${state.id}" does not allow "${name}", but it ${after === before ? `gave ${hops[0]?.status}` : 'changed data'}`,
          `force ${name}`,
        );
      before = after;
    }
  }
}

export function lastCause({ logs }: TestApp): string {
  const causes = logs.findLast((line) => line.causes)?.causes as Cause[] | undefined;
  return causes?.[0]?.message ?? 'nothing was logged';
}
