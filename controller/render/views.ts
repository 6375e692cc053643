import { relative } from 'node:path';
import nunjucks from 'nunjucks';
import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import { cached } from '../i18n/cache.ts';
import { compileTemplate } from './compile.ts';
import type { Folder } from './declared.ts';
import { inspectTemplate, NO_FACTS, type TemplateFacts } from './inspect.ts';
import { type Compiled, run } from './runtime.ts';
import {
  findTemplates,
  nameOfReplaced,
  plainName,
  resolveName,
  sourceOf,
  type TemplateFile,
  withReplaced,
} from './template-files.ts';
import { blameOn, ViewError } from './view-error.ts';

export type Inspected = TemplateFacts & { name: string; file: string; isStock: boolean };

/** Every template. The application's own are compiled at start, and each of the others when it is first used. */
export class Views {
  readonly environment: nunjucks.Environment;
  readonly #root: string;
  readonly #strict: boolean;
  readonly #files: ReadonlyMap<string, TemplateFile>;
  readonly #compiled = new Map<string, nunjucks.Template>();
  readonly #inspected = new Map<string, Inspected>();
  readonly #resolved = new Map<string, Map<string, string>>();
  #isStockOnly = false;

  constructor(root: string, strict: boolean, findings: Finding[], further: readonly Folder[] = []) {
    this.#root = root;
    this.#strict = strict;
    this.#files = withReplaced(findTemplates(root, further));
    const resolve = (from: string, to: string): string => this.#resolve(from, to);
    const loader = { cache: {}, getSource: () => null as never, isRelative: () => true, resolve };
    this.environment = new nunjucks.Environment(loader, {
      autoescape: true,
      throwOnUndefined: strict,
      trimBlocks: true,
      lstripBlocks: true,
      dev: true,
    } as nunjucks.ConfigureOptions);
    // Nunjucks looks in the loader's cache first, so the loader is only asked for what does not exist.
    const cache = Object.setPrototypeOf(loader.cache, null);
    for (const name of this.#files.keys()) Object.defineProperty(cache, name, { get: () => this.#template(name) });
    findings.push(...this.namesOf('isOwn').flatMap((name) => this.mistakesIn(name)));
  }

  addHelper(name: string, helper: unknown): void {
    this.environment.addGlobal(name, helper);
  }

  get filters(): string[] {
    return Object.keys((this.environment as unknown as { filters: object }).filters);
  }

  /** Gives what `render` gives, unless that takes a template that is not the framework's. */
  withStockOnly(render: () => string): string | undefined {
    this.#isStockOnly = true;
    try {
      return render();
    } catch {
      // Any other mistake will show when the page is rendered in full.
      return undefined;
    } finally {
      this.#isStockOnly = false;
    }
  }

  get names(): Set<string> {
    return new Set([...this.#files.keys()].map(plainName));
  }

  namesOf(kind: 'isOwn' | 'isImplied'): string[] {
    return [...this.#files].filter(([, file]) => file[kind]).map(([name]) => name);
  }

  has(name: string): boolean {
    return this.#files.has(name);
  }

  isOwn(name: string): boolean {
    return this.#files.get(name)?.isOwn ?? false;
  }

  factsOf(name: string): Inspected {
    return this.#inspect(name) as Inspected;
  }

  /** The zones that a layout shows, itself or through the templates that it uses. */
  zonesOf(layout: string): Set<string> {
    return new Set(this.usedBy([layout]).flatMap(({ zones }) => zones));
  }

  /** Some templates, and all that they use. One is conditional if every way to it passes a condition. */
  usedBy(roots: readonly string[]): (Inspected & { isConditional: boolean })[] {
    const reach = (follows: (use: TemplateFacts['uses'][number]) => boolean): Set<string> => {
      const names = new Set(roots);
      for (const name of names)
        for (const use of this.#inspect(name)?.uses.filter(follows) ?? []) names.add(this.#resolve(name, use.template));
      return names;
    };
    const certain = reach(({ isConditional }) => !isConditional);
    return [...reach(() => true)].flatMap((name) => {
      const facts = this.#inspect(name);
      return facts ? { ...facts, isConditional: !certain.has(name) } : [];
    });
  }

  /** Compiles a template, and looks for those that it names. */
  mistakesIn(name: string): Finding[] {
    const { file, uses } = this.factsOf(name);
    const broken = this.#compile(name);
    if (broken) return [broken];
    return uses
      .filter(({ template }) => !this.has(this.#resolve(name, template)))
      .map(({ template, line }) => ({
        id: 'missing-template',
        file: `${file}:${line}`,
        path: '',
        problem: `no template "${template}"`,
        hint: suggest(resolveName(name, template), this.names),
      }));
  }

  render(name: string, variables: object): string {
    return run(this.#template(name) as unknown as Compiled, variables);
  }

  /** Each `include` and `import` asks this as it runs. */
  #resolve(from: string, to: string): string {
    const known = this.#resolved.get(from) ?? cached(this.#resolved, from, () => new Map<string, string>());
    return known.get(to) ?? cached(known, to, () => this.#meantBy(from, to));
  }

  /** By its own name, a template means the one that it replaces, unless it repeats itself as a tree does. */
  #meantBy(from: string, to: string): string {
    const name = resolveName(from, to);
    if (name !== plainName(from) || !this.has(nameOfReplaced(from))) return name;
    const isTree = this.#inspect(from)?.repeated?.some((each) => resolveName(from, each) === name);
    return isTree ? name : nameOfReplaced(from);
  }

  #template(name: string): nunjucks.Template {
    const template = this.#compiled.get(name);
    if (template) return template;
    if (!this.has(name)) throw new Error(`No template "${name}". ${suggest(name, this.names)}`);
    const broken = this.#compile(name);
    if (broken) throw new ViewError(`${broken.file}: ${broken.problem}`);
    return this.#compiled.get(name) as nunjucks.Template;
  }

  #inspect(name: string): Inspected | undefined {
    const found = this.#files.get(name);
    if (found && !this.#inspected.has(name)) {
      let facts = NO_FACTS;
      try {
        facts = inspectTemplate(sourceOf(found));
      } catch {
        // Compiling it tells what is wrong.
      }
      this.#inspected.set(name, { name, file: relative(this.#root, found.path), isStock: found.isStock, ...facts });
    }
    return this.#inspected.get(name);
  }

  #keptOutOfStock(template: nunjucks.Template): nunjucks.Template {
    const compiled = template as unknown as Compiled;
    const render = compiled.rootRenderFunc;
    compiled.rootRenderFunc = (...parts) => {
      if (this.#isStockOnly) throw new Error('Not a stock template');
      render(...parts);
    };
    return template;
  }

  /** Gives a finding if it cannot be done. */
  #compile(name: string): Finding | undefined {
    if (this.#compiled.has(name)) return undefined;
    const found = this.#files.get(name) as TemplateFile;
    const [file, source] = [relative(this.#root, found.path), sourceOf(found)];
    try {
      // Other people's templates count on an undefined value printing nothing.
      const options = { name, environment: this.environment, strict: this.#strict && found.isOwn };
      const template = blameOn(compileTemplate(source, options), file, source);
      this.#compiled.set(name, found.isStock ? template : this.#keptOutOfStock(template));
      return undefined;
    } catch (error) {
      const { message, lineno } = error as Error & { lineno?: number };
      const problem = message.split('\n').at(-1)?.trim() ?? message;
      const place = lineno ? `${file}:${lineno}` : file;
      return { id: 'broken-template', file: place, path: '', problem, hint: 'Mend its Nunjucks syntax.' };
    }
  }
}
