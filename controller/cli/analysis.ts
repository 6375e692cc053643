// The commands that tell something about an application and change nothing in it.

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { diagramOf } from '../analysis/diagram.ts';
import { readFunnel } from '../analysis/funnel.ts';
import { toMermaid } from '../analysis/mermaid.ts';
import { toSvg } from '../analysis/svg.ts';
import { prepare } from '../application/prepare.ts';
import { StartError } from '../common/start-error.ts';
import { suggest } from '../common/suggest.ts';
import { withPool } from '../database/pool.ts';
import { readDate } from '../forms/dates.ts';
import type { FlowNode, Machine } from '../machine/nodes.ts';
import { type Invocation, UsageError } from './command.ts';
import { loadConfig } from './installation.ts';
import { withDatabase } from './upkeep.ts';

function flowNamed({ flows }: Machine, name: string): FlowNode {
  const flow = flows.get(name.toLowerCase());
  if (!flow) throw new StartError(`There is no flow "${name}". ${suggest(name, flows.keys())}`);
  return flow;
}

function write(path: string, content: string): string {
  mkdirSync(dirname(resolve(path)), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** Its lines and a blank one, or nothing if it has no rows. */
function tableOf(head: string[], body: (string | number)[][]): string[] {
  if (body.length === 0) return [];
  const rows = [head, ...body.map((row) => row.map(String))];
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const cellsOf = (row: string[]): string[] =>
    row.map((cell, column) => (column ? cell.padStart(widthOf(column)) : cell.padEnd(widthOf(0))));
  return [...rows.map((row) => cellsOf(row).join('  ').trimEnd()), ''];
}

export async function graph({ folder, words: [name], flags, report }: Invocation): Promise<undefined> {
  const { machine } = prepare(await loadConfig(folder), false);
  const flows = name ? [flowNamed(machine, name)] : [...machine.flows.values()];
  const drawn = [];
  for (const flow of flows) {
    const diagram = diagramOf(flow);
    drawn.push({
      flow: flow.name,
      ...diagram,
      mermaid: toMermaid(diagram),
      svg: flags.out || flags.json ? await toSvg(diagram) : '',
    });
  }
  const files = (flags.out ? drawn : []).flatMap(({ flow, svg, mermaid }) => [
    write(join(String(flags.out), `${flow}.svg`), svg),
    write(join(String(flags.out), `${flow}.mmd`), mermaid),
  ]);
  report(
    { flows: drawn, files },
    flags.out
      ? files.map((file) => `Wrote ${file}`).join('\n')
      : drawn
          .map(({ mermaid }) => mermaid)
          .join('\n')
          .trimEnd(),
  );
}

export async function funnel({ folder, words: [name = ''], flags, report }: Invocation): Promise<undefined> {
  const since = flags.since === undefined ? undefined : String(flags.since);
  if (since !== undefined && readDate(since, 'en') !== since)
    throw new UsageError(`--since takes a day such as 2025-12-31, not "${since}".`);
  const { machine, config } = prepare(await loadConfig(folder), false);
  const flow = flowNamed(machine, name);
  if (!flow.runs || !flow.journal)
    throw new StartError(`The flow "${flow.name}" needs "runs: true" and "journal: true" to have a funnel.`);
  const counted = await withDatabase(config.root, (url) =>
    withPool(url, ({ reader }) => readFunnel(reader, config, flow, since)),
  );

  const share = (count: number): string => `${counted.runs ? Math.round((100 * count) / counted.runs) : 0}%`;
  const shown = (count: number): (string | number)[] => [count, share(count)];
  const { states, tasks, lists, events } = counted;
  const lines = [
    ...tableOf(
      ['State', 'Reached', '', 'Stopped', ''],
      states.map(({ state, reached, stopped }) => [state, ...shown(reached), ...shown(stopped)]),
    ),
    ...tableOf(
      ['Task', 'Begun', '', 'Completed', ''],
      tasks.map(({ task, begun, completed }) => [task, ...shown(begun), ...shown(completed)]),
    ),
    ...tableOf(
      ['List', 'Runs', '', 'Items added', 'Removed'],
      lists.map(({ list, runs, added, removed }) => [list, ...shown(runs), added, removed]),
    ),
    ...tableOf(
      ['Event', 'Runs', '', 'Times'],
      events.map(({ event, runs, times }) => [event, ...shown(runs), times]),
    ),
    `Runs: ${counted.runs}. Finished: ${counted.finished} (${share(counted.finished)}). A run counts from its first POST.`,
  ];
  if (flags.out) {
    const notes = new Map(
      states.map(({ state, reached, stopped }) => [
        state,
        `${reached} reached${stopped ? `, ${stopped} stopped` : ''}`,
      ]),
    );
    lines.push(`Wrote ${write(String(flags.out), await toSvg(diagramOf(flow), { notes }))}`);
  }
  report({ flow: flow.name, ...counted }, lines.join('\n'));
}
