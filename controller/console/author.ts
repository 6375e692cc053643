// Triggers learn who is acting from settings, and PostgreSQL lets any login change those.

export const READ_AUTHOR = `select pg_catalog.current_setting('handrail.user_name', true),
  pg_catalog.current_setting('handrail.flow', true)`;

/** Any `set_config` but one that plainly names a setting of PostgreSQL's own. An application's have a dot. */
const SETS = /(?<![a-z_])set_config\b(?!\s*\(\s*'\w+'\s*,)/i;
/** The functions, of PostgreSQL and its bundled extensions, that run a text as SQL. */
const RUNS_TEXT = /(?<![a-z_])(query_to_xml\w*|ts_stat|ts_rewrite|crosstab\d?|connectby|xpath_table)\b/i;
/** The only way to call a function without spelling its name. */
const ESCAPED_NAME = /u&"/i;

/** Judged before it runs, since a statement could change a setting, fire a trigger, and change it back. */
export const mayChangeAuthor = (text: string): boolean =>
  [SETS, RUNS_TEXT, ESCAPED_NAME].some((pattern) => pattern.test(text));
