import { readFileSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import nunjucks from 'nunjucks';
import { listFiles } from '../common/files.ts';
import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import { compileTemplate } from './compile.ts';
import { inspectTemplate, type TemplateFacts } from './inspect.ts';
import { type Compiled, runTemplate } from './runtime.ts';
import { blameOn } from './view-error.ts';

const EXTENSION = '.njk';

const nameOf = (file: string): string => (file.endsWith(EXTENSION) ? file.slice(0, -EXTENSION.length) : file);
const resolve = (from: string, to: string): string =>
  nameOf(/^\.\.?\//.test(to) ? posix.join(posix.dirname(from), to) : to);

/** Every template, compiled at start. A view replaces the framework's `handrail/…` or `components/…` of the same name. */
export class Views {
  readonly environment: nunjucks.Environment;
  readonly #templates: Record<string, nunjucks.Template>;
  readonly #globals: Map<string, unknown>;
  readonly #stock = new Set<string>();
  readonly #strict: boolean;
  #isStockOnly = false;
  readonly #facts = new Map<string, TemplateFacts & { file: string }>();

  constructor(root: string, strict: boolean, findings: Finding[]) {
    this.#strict = strict;
    // Everything is in the loader's cache, so it is only asked for what does not exist.
    const loader = { cache: {}, getSource: () => null as never, isRelative: () => true, resolve };
    this.environment = new nunjucks.Environment(loader, {
      autoescape: true,
      throwOnUndefined: strict,
      trimBlocks: true,
      lstripBlocks: true,
      dev: true,
    } as nunjucks.ConfigureOptions);
    this.#globals = new Map(Object.entries((this.environment as unknown as { globals: object }).globals));
    this.#templates = Object.setPrototypeOf(loader.cache, null);

    const folders = [
      ['handrail/', join(import.meta.dirname, 'views')],
      ['components/', join(import.meta.dirname, 'components')],
      ['', join(root, 'views')],
    ] as const;
    const paths = new Map(
      folders.flatMap(([prefix, folder]) =>
        listFiles(folder, EXTENSION).map((file) => [prefix + nameOf(file), join(folder, file)]),
      ),
    );
    for (const [name, path] of paths)
      if (folders.some(([prefix, folder]) => prefix && path.startsWith(folder))) this.#stock.add(name);
    for (const [name, path] of paths) this.#compile(name, path, relative(root, path), findings);
    for (const [name, { file, uses }] of this.#facts) {
      for (const { template, line } of uses.filter((use) => !paths.has(resolve(name, use.template)))) {
        const hint = suggest(resolve(name, template), paths.keys());
        findings.push({
          id: 'missing-template',
          file: `${file}:${line}`,
          path: '',
          problem: `no template "${template}"`,
          hint,
        });
      }
    }
  }

  addHelper(name: string, helper: unknown): void {
    this.environment.addGlobal(name, helper);
    this.#globals.set(name, helper);
  }

  /** Gives what `render` gives, unless that takes a template of the application's. */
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
    return new Set(this.#facts.keys());
  }

  has(name: string): boolean {
    return name in this.#templates;
  }

  /** The zones that a layout shows, itself or through the templates that it uses. */
  zonesOf(layout: string): Set<string> {
    return new Set(this.usedBy([layout]).flatMap(({ zones }) => zones));
  }

  /** Some templates, and all that they use. One is conditional if every way to it passes a condition. */
  usedBy(roots: readonly string[]): (TemplateFacts & { file: string; isConditional: boolean })[] {
    const reach = (follows: (use: TemplateFacts['uses'][number]) => boolean): Set<string> => {
      const names = new Set(roots);
      for (const name of names)
        for (const use of this.#facts.get(name)?.uses.filter(follows) ?? []) names.add(resolve(name, use.template));
      return names;
    };
    const certain = reach(({ isConditional }) => !isConditional);
    return [...reach(() => true)].flatMap((name) => {
      const facts = this.#facts.get(name);
      return facts ? { ...facts, isConditional: !certain.has(name) } : [];
    });
  }

  render(name: string, variables: object): string {
    const template = this.#templates[name];
    if (!template) throw new Error(`No template "${name}". ${suggest(name, this.names)}`);
    return runTemplate(template as unknown as Compiled, this.environment, this.#globals, variables);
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

  #compile(name: string, path: string, file: string, findings: Finding[]): void {
    const source = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
    this.#facts.set(name, { file, uses: [], zones: [], forms: [], actions: [], messages: [] });
    try {
      const options = { name, environment: this.environment, strict: this.#strict };
      const template = blameOn(compileTemplate(source, options), file, source);
      this.#templates[name] = this.#stock.has(name) ? template : this.#keptOutOfStock(template);
      this.#facts.set(name, { file, ...inspectTemplate(source) });
    } catch (error) {
      const { message, lineno } = error as Error & { lineno?: number };
      const problem = message.split('\n').at(-1)?.trim() ?? message;
      const place = lineno ? `${file}:${lineno}` : file;
      findings.push({ id: 'broken-template', file: place, path: '', problem, hint: 'Mend its Nunjucks syntax.' });
    }
  }
}
