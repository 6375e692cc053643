import nunjucks from 'nunjucks';
import { cached } from '../i18n/cache.ts';
import { parse, withPlace } from './compiler/nunjucks-internals.ts';
import { QuickCompiler } from './compiler/quick-compiler.ts';
import { runtime } from './runtime.ts';

interface CompileOptions {
  name: string;
  environment: nunjucks.Environment;
  /** Printing an undefined value is an error. */
  strict: boolean;
}

/** Compiled code is given its environment as it runs, so all the applications of a process, or of a test run, share it. */
const compiled = new Map<string, object>();

/** Makes a template from its source. A mistake of syntax is thrown at once. */
export function compileTemplate(source: string, { name, environment, strict }: CompileOptions): nunjucks.Template {
  try {
    const functions = cached(compiled, `${strict} ${name} ${source}`, () => {
      const root = parse(source, (environment as unknown as { opts: object }).opts);
      const compiler = new QuickCompiler(root, name, strict);
      compiler.compile(root);
      return new Function('runtime', compiler.getCode())(runtime);
    });
    return new nunjucks.Template({ type: 'code', obj: functions } as never, environment, name, true);
  } catch (error) {
    throw withPlace(error, name);
  }
}
