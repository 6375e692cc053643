import { suggest } from '../common/suggest.ts';
import type { User } from '../context/context.ts';
import type { Option } from '../forms/field.ts';
import { Offers } from '../forms/options.ts';
import type { Config } from '../machine/config.ts';
import { renderPage } from '../render/renderer.ts';
import { Document } from './document.ts';
import { prepareOnce } from './prepared.ts';

export interface StateToRender {
  flow: string;
  /** For a state of a subflow, `CALLER/STATE`. */
  state: string;
  /** What the state's `load` would give. */
  model?: object;
  params?: Record<string, unknown>;
  /** It defaults to an administrator, who is offered everything. `null` is nobody. */
  user?: User | null;
  locale?: string;
  /** What the choices that are loaded would offer, by field. */
  options?: Record<string, readonly Option[]>;
}

const ADMINISTRATOR: User = { id: '0', name: 'admin', administrator: true, rights: [] };

function pick<Value>(kind: string, table: ReadonlyMap<string, Value>, name: string): Value {
  const found = table.get(name);
  if (found === undefined) throw new Error(`No ${kind} "${name}". ${suggest(name, table.keys())}`);
  return found;
}

/**
 * Renders one state from a model, with no controller, server or database.
 *
 * @example
 * renderState(config, { flow: 'shop', state: 'cart', model: { cart } }).value('total');
 */
export function renderState(config: Config, wanted: StateToRender): Document {
  const site = prepareOnce(config);
  const flow = pick('flow', site.machine.flows, wanted.flow.toLowerCase());
  const state = pick('state', flow.states, wanted.state);
  const loaders = [...state.allowed.values(), ...flow.entries.values()].flatMap(({ form }) =>
    Object.entries(form?.fields ?? {}),
  );
  const offers = new Offers((field) => wanted.options?.[loaders.find(([, each]) => each === field)?.[0] ?? '']);
  return new Document(
    renderPage(site, {
      state,
      params: wanted.params ?? {},
      model: wanted.model ?? {},
      user: wanted.user === null ? undefined : (wanted.user ?? ADMINISTRATOR),
      translator: pick('locale', site.translators, wanted.locale ?? (site.locales[0] as string)),
      offers,
      notices: [],
      token: 'unsigned',
      address: site.addresses.ofFlow(flow),
    }),
  );
}
