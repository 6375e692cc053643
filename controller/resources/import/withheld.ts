// What no page of a resource shows a user, an import's preview does not.

import type { Context } from '../../context/context.ts';
import { internalsOf } from '../../context/internals.ts';
import type { Config } from '../../machine/config.ts';
import type { FlowNode, Machine } from '../../machine/nodes.ts';
import { hasRights } from '../../machine/rights.ts';
import { waysTo } from '../../machine/ways.ts';
import { type Layout, layoutOf } from '../../repository/layout.ts';
import { formOf, optionsOf } from '../options.ts';
import { searchOf } from '../search.ts';

/** The fields whose stored values the user may not see. If the table has no resource, the import's own right decides. */
export function withheldFields(context: Context, layout: Layout): string[] {
  const { machine, config } = internalsOf(context).runtime as unknown as { machine: Machine; config: Config };
  const all = Object.keys(layout.fields);
  const shownByEach = Object.entries(config.flows).flatMap(([name, declared]) => {
    const options = optionsOf(declared);
    if (!options || layoutOf(options.table).name !== layout.name) return [];
    const flow = machine.flows.get(name.toLowerCase()) as FlowNode;
    const reaches = (goal: string): boolean =>
      waysTo(flow, goal, 'post:create').some((rights) => hasRights(context.user, rights));
    const listed = options.api ? Object.keys(options.table.form.fields) : searchOf(options).columns;
    return [
      [
        ...(reaches('list') ? [...listed, ...layoutOf(options.table).label] : []),
        ...(reaches('get:export') ? Object.keys(options.table.form.fields) : []),
        ...(reaches('edit') ? Object.keys(formOf(options, 'edit').fields) : []),
      ],
    ];
  });
  return shownByEach.length === 0 ? [] : all.filter((name) => !shownByEach.flat().includes(name));
}
