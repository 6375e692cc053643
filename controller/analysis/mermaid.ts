import { type Diagram, type DiagramEdge, type DiagramNode, linesOf } from './diagram.ts';

const SHAPES: Record<DiagramNode['kind'], (text: string) => string> = {
  start: () => '((" "))',
  state: (text) => `("${text}")`,
  end: (text) => `(["${text}"])`,
  elsewhere: (text) => `>"${text}"]`,
  tasks: (text) => `[["${text}"]]`,
  list: (text) => `[["${text}"]]`,
  wait: (text) => `{{"${text}"}}`,
};

const ARROWS: Record<DiagramEdge['kind'], string> = {
  get: '-->',
  post: '-->',
  task: '-->',
  reopen: '-->',
  final: '==>',
  load: '-.->',
  event: '-.->',
  deadline: '-.->',
};

export function toMermaid({ nodes, edges, groups }: Diagram): string {
  // Numbered, since Mermaid has reserved words, such as `end`.
  const name = (id: string): string => `n${nodes.findIndex((node) => node.id === id)}`;
  const frame = (id: string): string => `g${groups.findIndex((group) => group.id === id)}`;
  const contentOf = (around: string | undefined): string[] => [
    ...nodes
      .filter(({ group }) => group === around)
      .map((node) => name(node.id) + SHAPES[node.kind](linesOf(node).join('<br>'))),
    ...groups
      .filter(({ group }) => group === around)
      .flatMap(({ id, label }) => [
        `subgraph ${frame(id)} ["${label}"]`,
        ...contentOf(id).map((line) => `  ${line}`),
        'end',
      ]),
  ];
  const lines = [
    ...contentOf(undefined),
    ...edges.map(
      ({ from, to, label, kind }) =>
        `${name(from)} ${ARROWS[kind]}${label && `|"${label.replaceAll('\n', '<br>')}"|`} ${name(to)}`,
    ),
    ...groups.flatMap(({ id, needs }) => needs.map((need) => `${frame(id)} -.->|"needs"| ${frame(need)}`)),
  ];
  return `flowchart TD\n${lines.map((line) => `  ${line}\n`).join('')}`;
}
