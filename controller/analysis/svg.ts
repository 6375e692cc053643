import type { Graph } from '@viz-js/viz';
import { type Diagram, type DiagramEdge, type DiagramNode, linesOf } from './diagram.ts';

type Attributes = Record<string, string | number | boolean>;
type Arrow = NonNullable<Graph['edges']>[number];
type Content = Pick<Graph, 'nodes' | 'subgraphs'>;

const [INK, MUTED, ACCENT, WASH] = ['#19211e', '#55615c', '#0f6b5c', '#e3f3ef'];
const [WAITING, WAITING_WASH, FRAME] = ['#8a4b00', '#fdf1dc', '#b4bfba'];
const fontname = 'Helvetica,Arial,sans-serif';

const LOOKS: Record<DiagramNode['kind'], Attributes> = {
  start: { shape: 'point', width: 0.15, fillcolor: INK },
  state: {},
  end: { peripheries: 2 },
  elsewhere: { style: 'rounded,dashed', color: MUTED, fontcolor: MUTED },
  tasks: { shape: 'folder', style: 'filled' },
  list: { shape: 'box3d', style: 'filled' },
  wait: { shape: 'hexagon', style: 'filled', color: WAITING, fillcolor: WAITING_WASH, margin: '0.04' },
};

const STROKES: Record<DiagramEdge['kind'], Attributes> = {
  get: {},
  post: { color: INK, fontcolor: INK },
  final: { color: ACCENT, fontcolor: ACCENT, penwidth: 2.5 },
  load: { style: 'dashed' },
  task: { arrowhead: 'empty' },
  event: { color: WAITING, fontcolor: WAITING, style: 'dashed' },
  deadline: { color: WAITING, fontcolor: WAITING, style: 'dotted', penwidth: 1.5 },
  reopen: { color: ACCENT, fontcolor: ACCENT, style: 'dashed' },
};

/** `lit` is the state to mark as the present one, and `notes` a further line for any state. */
export async function toSvg(
  { nodes, edges, groups }: Diagram,
  { lit, notes }: { lit?: string; notes?: ReadonlyMap<string, string> } = {},
): Promise<string> {
  const viz = await (await import('@viz-js/viz')).instance();
  const contentOf = (around: string | undefined): Content => ({
    nodes: nodes
      .filter(({ group }) => group === around)
      .map((node) => ({
        name: node.id,
        attributes: {
          label: [...linesOf(node), notes?.get(node.id)].filter(Boolean).join('\\n'),
          ...LOOKS[node.kind],
          ...(node.id === lit && { fillcolor: ACCENT, fontcolor: 'white', class: 'present' }),
        },
      })),
    subgraphs: groups
      .filter(({ group }) => group === around)
      .map(({ id, label }) => ({
        name: `cluster ${id}`,
        graphAttributes: {
          label,
          labeljust: 'l',
          labelloc: 'b',
          style: 'rounded',
          color: FRAME,
          fontcolor: MUTED,
          fontname,
          fontsize: 11,
        },
        ...contentOf(id),
      })),
  });
  const depthOf = (group: string | undefined): number =>
    group ? 1 + depthOf(groups.find(({ id }) => id === group)?.group) : 0;
  const depths = new Map(nodes.map(({ id, group }) => [id, depthOf(group)]));
  const arrowOf = ({ from, to, label, kind }: DiagramEdge): Arrow => {
    const attributes = { label: ` ${label.replaceAll('\n', ' \\n ').replace(' → ', '\\n → ')} `, ...STROKES[kind] };
    // Laid out the other way round, so that a list stays above the steps that return to it.
    if (kind === 'reopen' || Number(depths.get(to)) < Number(depths.get(from)))
      return { tail: to, head: from, attributes: { ...attributes, dir: 'back' } };
    return { tail: from, head: to, attributes };
  };
  // Graphviz joins only nodes, and cuts such an arrow short at their frames.
  const firstIn = (id: string): string => nodes.find(({ group }) => group === id)?.id ?? id;
  const needs = groups.flatMap(({ id, needs }) =>
    needs.map((need) => ({
      tail: firstIn(need),
      head: firstIn(id),
      attributes: {
        label: ' needs ',
        style: 'dashed',
        dir: 'back',
        minlen: 0,
        ltail: `cluster ${need}`,
        lhead: `cluster ${id}`,
      },
    })),
  );
  const svg = viz.renderString(
    {
      graphAttributes: { bgcolor: 'white', pad: 0.2, ranksep: 0.35, nodesep: 0.3, compound: true },
      nodeAttributes: {
        shape: 'box',
        style: 'rounded,filled',
        color: ACCENT,
        fillcolor: WASH,
        fontcolor: INK,
        fontname,
        fontsize: 13,
        margin: '0.18,0.08',
      },
      edgeAttributes: { color: MUTED, fontcolor: MUTED, fontname, fontsize: 11, arrowsize: 0.7 },
      ...contentOf(undefined),
      edges: [...edges.map(arrowOf), ...needs],
    },
    { format: 'svg' },
  );
  return svg.slice(svg.indexOf('<svg')).replace(/<!--.*?-->\n|<title>%\d+<\/title>\n/gs, '');
}
