import nunjucks from 'nunjucks';
import { cached } from '../i18n/cache.ts';

interface SyntaxNode {
  typename: string;
  lineno: number;
  value?: unknown;
  key?: SyntaxNode;
  name?: SyntaxNode;
  template?: SyntaxNode;
  names?: SyntaxNode;
  ignoreMissing?: boolean;
  children?: SyntaxNode[];
  args?: { children: SyntaxNode[] };
}

export interface ActionMention {
  name: string;
  flow: string | undefined;
  line: number;
  isConditional: boolean;
  /** The template asks `can()` about it, and so expects that it may not be allowed. */
  isOptional: boolean;
}

export interface FieldMention {
  name: string;
  line: number;
  isConditional: boolean;
  /** The form around it, if the same template opens that by a literal name. */
  form: { action: string; flow: string | undefined } | undefined;
}

/** What a template names literally. */
export interface TemplateFacts {
  uses: { template: string; line: number; isConditional: boolean }[];
  /** Those that it uses inside a loop or a macro, where a template can repeat itself and still end. */
  repeated?: string[];
  zones: string[];
  /** The actions whose fields it shows. `*` is for all that the state allows. */
  forms: string[];
  actions: ActionMention[];
  fields?: FieldMention[];
  messages: { key: string; line: number }[];
  filters: { name: string; line: number }[];
}

const noFacts = (): TemplateFacts => ({ uses: [], zones: [], forms: [], actions: [], messages: [], filters: [] });
export const NO_FACTS = noFacts();

const { parser } = nunjucks as unknown as { parser: { parse(source: string): SyntaxNode } };
const MAY_NOT_RUN = ['If', 'InlineIf', 'Switch', 'And', 'Or', 'Macro', 'Block'];
const OFFERING = ['link', 'button', 'form', 'address', 'idOfForm', 'component'];

// Nunjucks' own `findAll` does not look into a `{% set %}` block.
function walk(node: unknown, isConditional = false, found: [SyntaxNode, boolean][] = []): [SyntaxNode, boolean][] {
  if (typeof node !== 'object' || node === null) return found;
  if ('typename' in node) found.push([node as SyntaxNode, isConditional]);
  const isBranch = isConditional || MAY_NOT_RUN.includes((node as SyntaxNode).typename);
  for (const child of Object.values(node)) walk(child, isBranch, found);
  return found;
}

const literal = (node: SyntaxNode | undefined): string | undefined =>
  node?.typename === 'Literal' && typeof node.value === 'string' ? node.value : undefined;

const namedArguments = ({ args }: SyntaxNode): SyntaxNode[] =>
  args?.children.find(({ typename }) => typename === 'KeywordArgs')?.children ?? [];

const argumentOf = (call: SyntaxNode, name: string): SyntaxNode | undefined =>
  namedArguments(call).find(({ key }) => key?.value === name)?.value as SyntaxNode | undefined;

const callsIn = (tree: unknown, helper: string): [SyntaxNode, boolean][] =>
  walk(tree).filter(([{ typename, name }]) => typename === 'FunCall' && name?.value === helper);

function fieldsIn(tree: SyntaxNode): FieldMention[] {
  const calls = callsIn(tree, 'field');
  if (calls.length === 0) return [];
  const forms = new Map<SyntaxNode, FieldMention['form']>();
  for (const [call] of callsIn(tree, 'form')) {
    const [action, flow] = [literal(call.args?.children[0]), argumentOf(call, 'flow')];
    if (action === undefined || (flow && literal(flow) === undefined)) continue;
    for (const [inner] of callsIn(call, 'field')) forms.set(inner, { action, flow: literal(flow) });
  }
  return calls.flatMap(([call, isConditional]) => {
    const name = literal(call.args?.children[0]);
    return name === undefined ? [] : { name, line: call.lineno + 1, isConditional, form: forms.get(call) };
  });
}

/** A helper's first argument, and for a component any `action` or `actions` among its arguments. */
function mentionsIn(call: SyntaxNode, isConditional: boolean): ActionMention[] {
  const args = call.args?.children ?? [];
  const flow = argumentOf(call, 'flow');
  if (flow && literal(flow) === undefined) return [];
  const given =
    call.name?.value === 'component'
      ? namedArguments(call).filter(({ key }) => ['action', 'actions', 'bulk', 'listing'].includes(String(key?.value)))
      : [args[0]];
  return walk(given).flatMap(([node, isBranch]) => {
    const name = literal(node);
    // `confirm` leaves itself out where its action is not allowed.
    const isOptional = literal(args[0]) === 'confirm';
    return name && /^(get|post):/.test(name)
      ? { name, flow: literal(flow), line: node.lineno + 1, isConditional: isConditional || isBranch, isOptional }
      : [];
  });
}

const known = new Map<string, TemplateFacts>();

export const inspectTemplate = (source: string): TemplateFacts =>
  cached(known, source, () => factsOf(parser.parse(source)));

function factsOf(tree: SyntaxNode): TemplateFacts {
  const nodes = walk(tree);
  // A macro hides the helper of the same name.
  const macros = new Set(
    nodes
      .flatMap(([{ typename, name, names }]) => walk(typename === 'Macro' ? name : names))
      .map(([{ value }]) => value),
  );
  const repeated = nodes
    .filter(([{ typename }]) => typename === 'For' || typename === 'Macro')
    .flatMap(([node]) => walk(node).flatMap(([{ template }]) => literal(template) ?? []));
  const facts = { ...noFacts(), repeated, fields: macros.has('field') ? [] : fieldsIn(tree) };
  const asked = new Set<string>();
  for (const [node, isConditional] of nodes) {
    const line = node.lineno + 1;
    const template = !node.ignoreMissing && literal(node.template);
    if (template) facts.uses.push({ template, line, isConditional });
    if (node.typename === 'Filter') facts.filters.push({ name: String(node.name?.value), line });
    if (node.typename !== 'FunCall' || macros.has(node.name?.value)) continue;
    const [helper, first] = [String(node.name?.value), literal(node.args?.children[0])];
    if (OFFERING.includes(helper)) facts.actions.push(...mentionsIn(node, isConditional));
    if (helper === 'forms' || helper === 'form') facts.forms.push(first ?? '*');
    if (first === undefined) continue;
    if (helper === 'zone') facts.zones.push(first);
    if (helper === 'component')
      facts.uses.push({ template: `components/${first}/template`, line, isConditional: true });
    if (helper === 't') facts.messages.push({ key: first, line });
    if (helper === 'can') asked.add(first);
  }
  for (const mention of facts.actions) mention.isOptional ||= mention.isConditional && asked.has(mention.name);
  return facts;
}
