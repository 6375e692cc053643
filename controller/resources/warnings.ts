import type { Finding } from '../common/finding.ts';
import { type Graph, targetsOf } from '../machine/declarations.ts';
import { layoutOf } from '../repository/layout.ts';
import type { ResourceOptions } from './options.ts';

// biome-ignore format: it reads as a table
const WAYS = [
  { opener: 'get:init',   state: 'list',           action: undefined,     rule: undefined },
  { opener: 'get:add',    state: 'new',            action: 'post:create', rule: 'save' },
  { opener: 'get:edit',   state: 'edit',           action: 'post:update', rule: 'save' },
  { opener: 'get:delete', state: 'confirm-delete', action: 'post:delete', rule: 'delete' },
] as const;

/** The application's own code on the way to a read or a write, which the API does without. */
export function skippedByApi({ table, actions = {}, states = {} }: ResourceOptions, graph: Graph): Finding[] {
  const allows = (state: string, action: string): boolean => {
    const { allow = [] } = graph.states[state] ?? {};
    return allow === 'any' || (Array.isArray(allow) && allow.includes(action));
  };
  return WAYS.flatMap(({ opener, state, action, rule }) => {
    if (rule && (layoutOf(table).options.rules?.[rule] || !allows(state, action))) return [];
    const isOnTheWay = (name: string): boolean =>
      name === opener ||
      name === action ||
      (Boolean(action) &&
        !allows('list', opener) &&
        Object.values(targetsOf(graph.actions[name] ?? {}) ?? {}).includes(state));
    const { show } = states[state] ?? {};
    const paths = [
      ...Object.keys(actions).flatMap((name) => (actions[name]?.run && isOnTheWay(name) ? `actions.${name}.run` : [])),
      ...(typeof show === 'object' && show?.load ? [`states.${state}.show`] : []),
    ];
    return paths.map((path) => ({
      id: 'api-skips',
      path,
      problem: `the API ${rule ?? 'read'}s rows without running this`,
      hint: rule
        ? `Put what must always hold in "rules.${rule}" of the table "${table.name}", which pages, the API and imports all obey.`
        : 'If it keeps rows from some users, remove "api": the API gives every row to whoever may open the list.',
    }));
  });
}
