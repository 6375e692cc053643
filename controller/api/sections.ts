import type { Runtime } from '../cycle/runtime.ts';
import type { Operation } from '../machine/config.ts';
import type { FlowNode } from '../machine/nodes.ts';
import type { Section } from './endpoint.ts';
import { operationEndpoint } from './operation-endpoint.ts';
import { resourceSection } from './resource-endpoints.ts';

/** All that the API serves: only what the config has declared for it. */
export function sectionsOf({ config, machine }: Pick<Runtime, 'config' | 'machine'>): Section[] {
  const served = new Map(
    Object.entries(config.flows).flatMap(([name, { api }]) => (api ? [[name, api] as const] : [])),
  );
  const flows = [...machine.flows.values()];
  // An action is worded as on its own pages.
  const scopesOf = ({ run }: Operation): readonly string[] =>
    flows.find(({ name }) => Object.values(config.flows[name]?.actions ?? {}).some((action) => action.run === run))
      ?.messageScopes ?? [];
  const operations = Object.entries(config.api?.operations ?? {});
  return [
    ...[...served].map(([name, table]) =>
      resourceSection(machine.flows.get(name.toLowerCase()) as FlowNode, table, served),
    ),
    { endpoints: operations.map(([name, operation]) => operationEndpoint(name, operation, scopesOf(operation))) },
  ];
}
