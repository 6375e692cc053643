import { memo } from '../common/memo.ts';
import { suggest } from '../common/suggest.ts';
import type { Values } from '../forms/field.ts';
import type { Texts } from '../forms/texts.ts';
import { Wording } from '../forms/wording.ts';
import type { MessageValues } from '../i18n/catalogue.ts';
import { humanise, type Translator } from '../i18n/translator.ts';
import type { Addresses } from '../machine/addresses.ts';
import type { ActionNode, FlowNode, Machine, StateNode } from '../machine/nodes.ts';
import { mayUse } from '../machine/rights.ts';
import { allowedAction, isEntry } from '../machine/sequence.ts';
import type { Assets } from './assets.ts';
import { type Html, html } from './html.ts';
import type { Page } from './page.ts';
import { hole, Stencil } from './stencil.ts';
import type { Views } from './views.ts';

/** What all the pages of an application are rendered with. */
export interface Site {
  machine: Machine;
  views: Views;
  assets: Assets;
  addresses: Addresses;
  locales: readonly string[];
  timeZone: string | undefined;
  /** Mistakes in views are errors, as they are everywhere but in production. */
  strict: boolean;
}

export interface OpenForm {
  action: ActionNode;
  values: Values;
  texts: Texts;
  compare: boolean;
}

export const NO_TEMPLATES: readonly string[] = [];
const MOST_PARTS = 200;
const partsOf = memo((_: Translator) => memo((_: StateNode) => new Map<string, unknown>()));

const templates = new Map<string, string>();

// The same string each time, which V8 looks up without hashing it again.
export function templateOf(component: string): string {
  if (!templates.has(component)) templates.set(component, `components/${component}/template`);
  return templates.get(component) as string;
}

/** One page while it is being rendered: what the view helpers share. */
export class Rendering {
  readonly site: Site;
  page: Page;
  readonly wording: Wording;
  /** What the page's views see. */
  variables: { page?: { title: string; [name: string]: unknown } } = {};
  zone: string | undefined;
  form: OpenForm | undefined;
  /** The id of each field whose error is shown beside it. */
  readonly shownErrors = new Map<string, string>();
  readonly #parts: Map<string, unknown>;
  readonly #ids = new Map<string, number>();

  constructor(site: Site, page: Page) {
    this.site = site;
    this.page = page;
    this.#parts = partsOf(page.translator)(page.state);
    this.wording = new Wording(page.translator, page.state.messageScopes);
  }

  wordingOf(state: StateNode | undefined): Wording {
    return state ? new Wording(this.page.translator, state.messageScopes) : this.wording;
  }

  /** The action that a view names, or nothing if this visitor cannot use it. */
  action(name: unknown, flowName?: unknown): ActionNode | undefined {
    const flow = this.#flow(flowName);
    const action = flow && allowedAction(flow, String(name), this.page.state);
    if (action || !this.site.strict) return this.#usable(action);
    const { state } = this.page;
    const known = [...(flow === state.flow ? state.allowed.keys() : []), ...(flow?.entries.keys() ?? [])];
    throw new Error(`The state "${state.id}" does not allow "${name}". ${suggest(String(name), known)}`);
  }

  /** Like `action`, for a view that several states share: not being allowed here is no mistake. */
  actionIfAllowed(name: unknown, flowName?: unknown): ActionNode | undefined {
    const flow = this.#flow(flowName);
    return this.#usable(flow && allowedAction(flow, String(name), this.page.state));
  }

  addressOf(action: ActionNode, values?: Values): string {
    const token = action.method === 'get' && !isEntry(action) ? this.page.token : undefined;
    return this.site.addresses.ofAction(action, values, token);
  }

  /** A text by convention, such as `fields.code`, looked for under the state's flow first. */
  text(key: string, values?: MessageValues, state: StateNode = this.page.state): string | undefined {
    return this.page.translator.findIn(state.messageScopes, key, values);
  }

  actionLabel({ name, flow }: { name: string; flow: FlowNode | undefined }): string {
    const scopes = !flow || flow === this.page.state.flow ? this.page.state.messageScopes : flow.messageScopes;
    return this.page.translator.findIn(scopes, `actions.${name}`) ?? humanise(name);
  }

  title(): string {
    const { state, model } = this.page;
    const title = state.screen.title?.(model);
    return title ? this.wording.message(title) : this.stateLabel(state);
  }

  stateLabel(state: StateNode): string {
    return this.once(state.path, NO_TEMPLATES, () => {
      const values = state.flow && { flow: this.wording.titleOf(state.flow.name) };
      return this.text(`titles.${state.name}`, values, state) ?? humanise(state.name);
    });
  }

  uniqueId(base: string): string {
    const count = (this.#ids.get(base) ?? 0) + 1;
    this.#ids.set(base, count);
    return count === 1 ? base : `${base}-${count}`;
  }

  /**
   * Renders a part once for each state, language and key, and then gives the same. `uses` are the templates that it
   * takes: one that the application has replaced may depend on anything, so nothing is kept then.
   */
  once<Part>(key: string, uses: readonly string[], render: () => Part): Part {
    let part = this.#parts.get(key) as Part | undefined;
    if (part === undefined) {
      part = render();
      if (this.#parts.size < MOST_PARTS && this.site.views.areStock(uses)) this.#parts.set(key, part);
    }
    return part;
  }

  /** Renders for any page like this one. What is this visitor's own is a hole or is absent, so it cannot reach the next. */
  stencil(render: () => string): Stencil {
    const { page, variables } = this;
    const user = page.user && { ...page.user, id: '', name: hole('user') };
    this.page = {
      ...page,
      user,
      session: undefined,
      params: {},
      model: {},
      address: `/${hole('language')}`,
      content: hole('content'),
      token: page.token && hole('token'),
      run: page.run && { ...page.run, reference: hole('run') },
    };
    this.variables = { page: { ...variables.page, user, params: {}, title: hole('title'), address: hole('address') } };
    try {
      return new Stencil(render());
    } finally {
      Object.assign(this, { page, variables });
    }
  }

  /** Like `once`, for a part that holds the token or the run. Its ids are those it had, so it must be the first to take any. */
  shared(key: string, uses: readonly string[], render: () => string): Html {
    if (this.#ids.size > 0) return html(render());
    const { stencil, ids } = this.once(key, uses, () => ({ stencil: this.stencil(render), ids: [...this.#ids] }));
    for (const [base, count] of ids) this.#ids.set(base, count);
    return html(stencil.fill((name) => (name === 'token' ? this.page.token : this.page.run?.reference) as string));
  }

  component(name: string, variables: object): Html {
    return html(this.site.views.render(templateOf(name), variables).trim());
  }

  #flow(name: unknown): FlowNode | undefined {
    if (name === undefined) return this.page.state.flow;
    const { flows } = this.site.machine;
    const flow = flows.get(String(name).toLowerCase());
    if (!flow && this.site.strict) throw new Error(`No flow "${name}". ${suggest(String(name), flows.keys())}`);
    return flow;
  }

  #usable(action: ActionNode | undefined): ActionNode | undefined {
    return action && mayUse(this.page.user, action) && (this.page.token || isEntry(action)) ? action : undefined;
  }
}
