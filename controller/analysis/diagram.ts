import { type ActionNode, type FlowNode, postsOf, type StateNode } from '../machine/nodes.ts';
import { firstStates, reachableFrom } from './paths.ts';

export interface Diagram {
  nodes: { id: string; kind: 'start' | 'state' | 'end' | 'elsewhere' }[];
  edges: { from: string; to: string; label: string; kind: 'get' | 'post' | 'final' | 'load' }[];
}

const START = '(start)';

/** A flow's states, with an arrow for each outcome. Outcomes that share both ends share their arrow. */
export function diagramOf(flow: FlowNode): Diagram {
  const states = new Set([...reachableFrom(firstStates(flow)), ...flow.states.values()]);
  const isEnd = (state: StateNode): boolean => Boolean(flow.runs) && postsOf(state).length === 0;
  const nodes = new Map<string, Diagram['nodes'][number]['kind']>([
    [START, 'start'],
    ...[...states].map((state) => [state.id, isEnd(state) ? 'end' : 'state'] as const),
  ]);
  const edges: Diagram['edges'] = [];

  function connect(from: string, { to }: ActionNode | StateNode, action?: ActionNode): void {
    const arrows = new Map<string, { to: string; kind: Diagram['edges'][number]['kind']; outcomes: string[] }>();
    for (const [outcome, target] of to) {
      const id =
        target.kind === 'state'
          ? target.id
          : `/${target.flow.name}${target.name === 'get:init' ? '' : ` ${target.name}`}`;
      if (!nodes.has(id)) nodes.set(id, 'elsewhere');
      const kind = action?.final.has(outcome)
        ? 'final'
        : action?.method === 'event'
          ? 'post'
          : (action?.method ?? 'load');
      arrows.set(id + kind, { to: id, kind, outcomes: [...(arrows.get(id + kind)?.outcomes ?? []), outcome] });
    }
    for (const { outcomes, ...arrow } of arrows.values()) {
      const which = outcomes.join(', ');
      edges.push({ from, ...arrow, label: action ? `${action.name}${which === 'done' ? '' : ` → ${which}`}` : which });
    }
  }

  for (const action of [...flow.entries.values(), ...flow.everywhere.values()]) connect(START, action, action);
  for (const state of states) {
    for (const action of state.allowed.values()) connect(state.id, action, action);
    connect(state.id, state);
  }
  return { nodes: [...nodes].map(([id, kind]) => ({ id, kind })), edges };
}

export function toMermaid({ nodes, edges }: Diagram): string {
  // Numbered, since Mermaid has reserved words, such as `end`.
  const name = (id: string): string => `n${nodes.findIndex((node) => node.id === id)}`;
  const shapes = {
    start: () => '((" "))',
    state: (id: string) => `("${id}")`,
    end: (id: string) => `(["${id}"])`,
    elsewhere: (id: string) => `>"${id}"]`,
  };
  const arrows = { get: '-->', post: '-->', final: '==>', load: '-.->' };
  const lines = [
    ...nodes.map(({ id, kind }) => name(id) + shapes[kind](id)),
    ...edges.map(({ from, to, label, kind }) => `${name(from)} ${arrows[kind]}|"${label}"| ${name(to)}`),
  ];
  return `flowchart TD\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

const [INK, MUTED, ACCENT, WASH] = ['#19211e', '#55615c', '#0f6b5c', '#e3f3ef'];

/** `lit` is the state to mark as the present one, and `notes` a second line for any state. */
export async function toSvg(
  { nodes, edges }: Diagram,
  { lit, notes }: { lit?: string; notes?: ReadonlyMap<string, string> } = {},
): Promise<string> {
  const viz = await (await import('@viz-js/viz')).instance();
  const fontname = 'Helvetica,Arial,sans-serif';
  const looks = {
    start: { shape: 'point', width: 0.15, fillcolor: INK },
    state: {},
    end: { peripheries: 2 },
    elsewhere: { style: 'rounded,dashed', color: MUTED, fontcolor: MUTED },
  };
  const strokes = {
    get: {},
    post: { color: INK, fontcolor: INK },
    final: { color: ACCENT, fontcolor: ACCENT, penwidth: 2.5 },
    load: { style: 'dashed' },
  };
  const svg = viz.renderString(
    {
      graphAttributes: { bgcolor: 'white', pad: 0.2, ranksep: 0.35, nodesep: 0.3 },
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
      nodes: nodes.map(({ id, kind }) => ({
        name: id,
        attributes: {
          label: [id, notes?.get(id)].filter(Boolean).join('\\n'),
          ...looks[kind],
          ...(id === lit && { fillcolor: ACCENT, fontcolor: 'white', class: 'present' }),
        },
      })),
      edges: edges.map(({ from, to, label, kind }) => ({
        tail: from,
        head: to,
        attributes: { label: ` ${label.replace(' → ', '\\n → ')} `, ...strokes[kind] },
      })),
    },
    { format: 'svg' },
  );
  return svg.slice(svg.indexOf('<svg')).replace(/<!--.*?-->\n|<title>%\d+<\/title>\n/gs, '');
}
