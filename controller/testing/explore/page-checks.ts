import type { HtmlValidate } from 'html-validate';
import { type FlowNode, postsOf, type StateNode } from '../../machine/nodes.ts';
import { allowedAction } from '../../machine/sequence.ts';
import { tidy } from '../document.ts';
import { forgedRequest } from '../requests.ts';
import type { Page } from '../visitor.ts';
import { lacks } from './cast.ts';
import { type Fail, lastCause } from './findings.ts';
import { htmlValidator } from './html-validator.ts';
import { type Journey, putBackCookies } from './journey.ts';
import { describeStep } from './steps.ts';
import type { World } from './world.ts';

/** The checks that leave a page's visitor, and the data, as they are. */
export class PageChecks {
  readonly #world: World;
  readonly #followed = new Set<string>();
  #validator: HtmlValidate | undefined;

  constructor(world: World) {
    this.#world = world;
  }

  async html(page: Page, fail: Fail): Promise<void> {
    this.#validator ??= await htmlValidator({ extends: ['html-validate:standard'], root: true });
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
      putBackCookies(visitor, cookies);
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

  /** From the page of a held state: its run's owner cannot act there, and a stranger cannot even see it. */
  async outsiders(held: Journey, state: StateNode, fail: Fail): Promise<void> {
    const world = this.#world;
    const flow = state.flow as FlowNode;
    const stranger = world.cast.strangerTo(flow);
    for (const role of [held.run?.owner, stranger]) {
      if (!role || !lacks(role, state.holder as string)) continue;
      const step = { kind: 'view', role } as const;
      const { page } = await world.take(held, step);
      const failAs = (what: string): void =>
        fail('not-refused', `"${state.id}" is held by "${state.holder}", but ${role.name} ${what}`, describeStep(step));
      if (role === stranger && page.flow === flow.name && page.state === state.name) failAs('can see it');
      for (const { name } of postsOf(state)) {
        if (page.actions.includes(name)) failAs(`is offered "${name}"`);
        // With the token of their own page, and with that of the holder's.
        for (const source of [page, held.page]) {
          const before = JSON.stringify(await world.digests());
          const { hops } = await page.tab.visitor.fetch(forgedRequest(source, name, {}, `/${flow.name}`));
          if (hops[0]?.status === 422 || JSON.stringify(await world.digests()) !== before) failAs(`can send "${name}"`);
        }
      }
    }
  }
}
