import nunjucks from 'nunjucks';

interface CompileOptions {
  name: string;
  environment: nunjucks.Environment;
  /** Printing an undefined value is an error. */
  strict: boolean;
}

/** Makes a template from its source. A mistake of syntax is thrown at once. */
export function compileTemplate(source: string, { name, environment, strict }: CompileOptions): nunjucks.Template {
  // Nunjucks reads this option from the environment as it compiles, and templates differ in it.
  const { opts } = environment as unknown as { opts: nunjucks.ConfigureOptions };
  const compiling = Object.create(environment, { opts: { value: { ...opts, throwOnUndefined: strict } } });
  return Object.assign(new nunjucks.Template(source, compiling, name, true), { env: environment });
}
