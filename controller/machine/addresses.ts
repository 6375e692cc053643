import type { Values } from '../forms/field.ts';
import { queryText } from '../forms/texts.ts';
import type { ActionNode, FlowNode, Machine, StateNode } from './nodes.ts';

/** The framework's own query parameters. No field can start with an underscore. */
export const PARAMETER = {
  token: '_page',
  /** A page token whose state is to be shown again. */
  show: '_show',
  /** The submission that led here. */
  after: '_after',
  notices: '_notices',
  run: '_run',
  state: '_state',
  change: '_change',
  /** The ids of the items that a step lies in, from the outermost: `3.1`. */
  item: '_item',
  /** The item whose removal is to be confirmed. */
  remove: '_remove',
  /** One of a run's files. */
  file: '_file',
  /** A button that changes a form without submitting it. */
  edit: '_edit',
  /** `ACTION/FIELD`: asks for that field's suggestions for `q`. */
  suggest: '_suggest',
  /** A page token: asks how far the POST from that page has got. */
  progress: '_progress',
  /** Stands for a query that is too long for an address. */
  query: '_query',
  /** The locale that a form's numbers and dates were typed in. */
  locale: '_locale',
  /** What was typed in a form that could not be sent, sealed. */
  typed: '_typed',
  /** A page token: asks how long that page's session will last. */
  session: '_session',
  /** With a page token: asks whether that page's run has changed. */
  watch: '_watch',
  /** A cookie was given just before, so a browser that has none refuses them. */
  hasCookie: '_cookie',
} as const;

/** Among a state's parameters: the texts that an action `keeps`. */
export const KEPT = '_kept';

const NOWHERE = 'http://local.invalid';

/** The address in its encoded form, if a browser would stay on this site for it. */
export function localAddress(address: string): string | undefined {
  const url = address.startsWith('/') ? URL.parse(address, NOWHERE) : null;
  return url?.origin === NOWHERE && !url.pathname.startsWith('//') ? url.pathname + url.search + url.hash : undefined;
}

export function withParameter(address: string, name: string, value: string | undefined): string {
  if (value === undefined && !address.includes(name) && /^\/[\w?=&.-][\w/?=&.-]*$/.test(address)) return address;
  const url = new URL(address, NOWHERE);
  if (value === undefined) url.searchParams.delete(name);
  else url.searchParams.set(name, value);
  return url.pathname + url.search + url.hash;
}

export const bareName = (action: string): string => action.slice(action.indexOf(':') + 1);

/** Every address that the framework writes. */
export class Addresses {
  readonly prefix: string;

  constructor(prefix = '') {
    this.prefix = prefix;
  }

  get home(): string {
    return `${this.prefix}/`;
  }

  ofFlow(flow: Pick<FlowNode, 'name'>, query = ''): string {
    return `${this.prefix}/${flow.name}${query && `?${query}`}`;
  }

  ofAction(action: Pick<ActionNode, 'name' | 'flow' | 'form'>, values?: Values, token?: string): string {
    return this.withQuery(action, queryText(action.form, values), token);
  }

  /** `init` needs no naming, and an entry needs no token. */
  withQuery(action: Pick<ActionNode, 'name' | 'flow'>, given: string, token?: string): string {
    const name = bareName(action.name);
    let query = name === 'init' ? '' : `action=${name}`;
    if (given) query += query ? `&${given}` : given;
    if (token) query += `${query && '&'}${PARAMETER.token}=${token}`;
    return this.ofFlow(action.flow, query);
  }

  /** Where a state can be found again with no token: at its entry if it has one, or else at the start of its flow. */
  ofState({ entry, flow }: StateNode, params: Values): string {
    return entry ? this.ofAction(entry, params) : this.ofFlow(flow as FlowNode);
  }

  ofShownPage(flow: FlowNode, token: string): string {
    return this.ofFlow(flow, `${PARAMETER.show}=${token}`);
  }

  /** With no state, wherever the run is now. */
  ofRun(
    run: { flow: Pick<FlowNode, 'name'>; reference: string },
    state?: string,
    change?: string,
    items?: string,
  ): string {
    const step = (state ? `&${PARAMETER.state}=${state}` : '') + (items ? `&${PARAMETER.item}=${items}` : '');
    return this.ofFlow(
      run.flow,
      `${PARAMETER.run}=${run.reference}${step}${change ? `&${PARAMETER.change}=${change}` : ''}`,
    );
  }

  /** The flow that an address is for. There is none for a host application's address, or another site's. */
  flowAt(address: string, { flows, home }: Pick<Machine, 'flows' | 'home'>): FlowNode | undefined {
    const end = address.search(/[?#]/);
    const path = end < 0 ? address : address.slice(0, end);
    if (path === this.home || (this.prefix && path === this.prefix)) return home.flow;
    if (!path.startsWith(this.home)) return undefined;
    return flows.get(path.slice(this.home.length, path.endsWith('/') ? -1 : undefined).toLowerCase());
  }

  ofAsset(name: string): string {
    return `${this.prefix}/_assets/${name}`;
  }
}
