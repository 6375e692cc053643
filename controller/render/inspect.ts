import nunjucks from 'nunjucks';

interface SyntaxNode {
  typename: string;
  lineno: number;
  value?: unknown;
  name?: SyntaxNode;
  template?: SyntaxNode;
  ignoreMissing?: boolean;
  args?: { children: SyntaxNode[] };
}

/** What a template names literally. */
export interface TemplateFacts {
  uses: { template: string; line: number }[];
  zones: string[];
}

const { parser } = nunjucks as unknown as { parser: { parse(source: string): SyntaxNode } };

// Nunjucks' own `findAll` does not look into a `{% set %}` block.
function* walk(node: unknown): Generator<SyntaxNode> {
  if (typeof node !== 'object' || node === null) return;
  if ('typename' in node) yield node as SyntaxNode;
  for (const child of Object.values(node)) yield* walk(child);
}

const literal = (node: SyntaxNode | undefined): string | undefined =>
  node?.typename === 'Literal' && typeof node.value === 'string' ? node.value : undefined;

export function inspectTemplate(source: string): TemplateFacts {
  const facts: TemplateFacts = { uses: [], zones: [] };
  for (const node of walk(parser.parse(source))) {
    const template = !node.ignoreMissing && literal(node.template);
    if (template) facts.uses.push({ template, line: node.lineno + 1 });
    const named = node.typename === 'FunCall' && literal(node.args?.children[0]);
    if (named && node.name?.value === 'zone') facts.zones.push(named);
    if (named && node.name?.value === 'component')
      facts.uses.push({ template: `components/${named}/template`, line: node.lineno + 1 });
  }
  return facts;
}
