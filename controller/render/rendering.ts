import type { Limits } from '../common/limits.ts';
import { memo } from '../common/memo.ts';
import { suggest } from '../common/suggest.ts';
import { hasErrors, type Page } from '../cycle/page.ts';
import type { Values } from '../forms/field.ts';
import type { Texts } from '../forms/texts.ts';
import { Wording } from '../forms/wording.ts';
import { cached } from '../i18n/cache.ts';
import type { MessageValues } from '../i18n/catalogue.ts';
import { dayOf, type Formatted, formatValue } from '../i18n/format.ts';
import { humanise, NO_SCOPES, type Translator } from '../i18n/translator.ts';
import type { Addresses } from '../machine/addresses.ts';
import type { ActionNode, FlowNode, Machine, StateNode } from '../machine/nodes.ts';
import { mayUse } from '../machine/rights.ts';
import { allowedAction, isEntry } from '../machine/sequence.ts';
import { onwardActionOf, taskListedBy } from '../machine/shared-labels.ts';
import type { Assets } from './assets.ts';
import { type Html, html, type Named } from './html.ts';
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
  /** Absent where pages are rendered with no server. */
  limits?: Limits;
  log?: { warn(message: string): void };
  /** See `stencil.ts`. */
  usesStencils?: boolean;
}

export interface OpenForm {
  action: ActionNode;
  values: Values;
  texts: Texts;
  compare: boolean;
}

/** See `helpers/repeated-links.ts`. */
export interface LinkStencil {
  named: Named;
  /** Markup and the names of holes, in turn. */
  parts?: string[];
  /** The longest query that it can take. */
  room?: number;
}

const labelsOf = memo((translator: Translator) =>
  memo((state: StateNode) => {
    const { flow, name, messageScopes } = state;
    const task = taskListedBy(state);
    const values = flow && { flow: new Wording(translator, messageScopes).titleOf(flow.name) };
    return (
      translator.findIn(messageScopes, `titles.${name}`, values) ??
      (task && translator.findIn(task.hub.messageScopes, `tasks.${name}`)) ??
      humanise(name)
    );
  }),
);

/** Trimming copies the markup, and what is longer than this is a block, around which space does not show. */
const LONGEST_TRIMMED = 8000;

export const trimmed = (markup: string): string => (markup.length > LONGEST_TRIMMED ? markup : markup.trim());

const actionLabelsOf = memo((_: Translator) => memo((_: readonly string[]) => new Map<string, string>()));

const templates = new Map<string, string>();

// The same string each time, which V8 looks up without hashing it again.
function templateOf(component: string): string {
  return templates.get(component) ?? cached(templates, component, () => `components/${component}/template`);
}

/** One page while it is being rendered: what the view helpers share. */
export class Rendering {
  /** Rendering is synchronous, so one variable serves every request, and helpers work in imported macros too. */
  static current: Rendering;

  readonly site: Site;
  page: Page;
  readonly wording: Wording;
  readonly title: string;
  /** What the page's views see. */
  readonly variables: { page: object };
  /** Stands for the content zone's HTML, while only the layout around it is rendered. */
  content: string | undefined;
  /** The numbers beside the menu's items, once they have been asked for. */
  counts: (Formatted | undefined)[] | undefined;
  zone: string | undefined;
  form: OpenForm | undefined;
  /** The id of each field whose error is shown beside it. */
  readonly shownErrors = new Map<string, string>();
  /** The last link to each action. */
  readonly links = new Map<ActionNode, LinkStencil>();
  /** How many elements have asked for each id. */
  readonly takenIds: Map<string, number>;

  /** What it has rendered depends on the day, and so cannot be kept. */
  isDated = false;

  readonly today = (): string => {
    this.isDated = true;
    return dayOf(this.page.now ?? new Date(), this.site.timeZone);
  };

  constructor(site: Site, page: Page, title?: string, takenIds?: Iterable<[string, number]>) {
    this.site = site;
    this.page = page;
    this.takenIds = new Map(takenIds);
    this.wording = new Wording(page.translator, page.state.messageScopes, this.today);
    this.title = title ?? this.#title();
    const { state, translator } = page;
    this.variables = Object.assign({}, page.model, {
      page: {
        flow: state.flow?.name ?? '',
        state: state.name,
        title: this.title,
        application: translator.findIn(NO_SCOPES, 'title'),
        locale: translator.locale,
        formatLocale: translator.formatLocale,
        dir: translator.direction,
        params: page.params,
        user: page.user,
        address: page.address,
        home: site.addresses.home,
        refused: hasErrors(page),
        theme: page.theme ?? 'auto',
        hasApi: site.machine.hasApi,
        signInFlow: site.machine.signIn?.flow.name,
      },
    });
  }

  /** Runs work with this as the rendering that helpers see. */
  run<Result>(work: () => Result): Result {
    const outer = Rendering.current;
    Rendering.current = this;
    try {
      return work();
    } finally {
      Rendering.current = outer;
    }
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

  addressOf(action: ActionNode, query = ''): string {
    const token = action.method === 'get' && !isEntry(action) ? this.page.token : undefined;
    const address = this.site.addresses.withQuery(action, query, token);
    return this.page.shorten?.(address) ?? address;
  }

  /** A text by convention, such as `fields.code`, looked for under the state's flow first. */
  text(key: string, values?: MessageValues, state: StateNode = this.page.state): string | undefined {
    return this.page.translator.findIn(state.messageScopes, key, values);
  }

  actionLabel({
    name,
    flow,
    builtIn,
  }: {
    name: string;
    flow: FlowNode | undefined;
    builtIn?: string | undefined;
  }): string {
    if (builtIn)
      return this.text(builtIn === 'continue' ? 'task-list.continue' : `lists.${builtIn}`, { count: 1 }) as string;
    const { state, translator } = this.page;
    const scopes = !flow || flow === state.flow ? state.messageScopes : flow.messageScopes;
    const onward = onwardActionOf(state);
    if (onward && onward.name === name && onward.flow === (flow ?? state.flow)) {
      const label =
        this.text(`actions.${name}`) ?? this.text('step-button') ?? (state.section && this.text('task-list.continue'));
      if (label) return label;
    }
    const labels = actionLabelsOf(translator)(scopes);
    return (
      labels.get(name) ?? cached(labels, name, () => translator.findIn(scopes, `actions.${name}`) ?? humanise(name))
    );
  }

  #title(): string {
    const { state, model } = this.page;
    const title = this.page.refuge?.title ?? state.screen.title?.(model);
    return title ? this.wording.message(title) : this.stateLabel(state);
  }

  stateLabel(state: StateNode): string {
    return labelsOf(this.page.translator)(state);
  }

  /** For each item of the application's menu, the number beside it, if it has one. */
  menuCounts(): (Formatted | undefined)[] {
    const { session, user, translator } = this.page;
    this.counts ??= this.site.machine.menu.map(({ entry, count }) => {
      const number = session && count && mayUse(user, entry) && count({ session, user });
      return number ? formatValue(number, 'number', translator.formatLocale) : undefined;
    });
    return this.counts;
  }

  uniqueId(base: string): string {
    const count = (this.takenIds.get(base) ?? 0) + 1;
    this.takenIds.set(base, count);
    return count === 1 ? base : `${base}-${count}`;
  }

  component(name: string, variables: object): Html {
    return html(trimmed(this.site.views.render(templateOf(name), variables)));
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
