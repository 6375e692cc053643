// Our compiler and runtime must give what Nunjucks' own give.

import { readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import nunjucks from 'nunjucks';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../../../controller/common/files.ts';
import { compileTemplate } from '../../../controller/render/compile.ts';
import { escapeHtml } from '../../../controller/render/html.ts';
import { run } from '../../../controller/render/runtime.ts';

const OPTIONS = { autoescape: true, trimBlocks: true, lstripBlocks: true };

/** Two functions that render a template by name: with Nunjucks alone, and with ours. */
function renderers(sourceOf) {
  const relative = { isRelative: (name) => name.startsWith('.'), resolve: (from, to) => posix.join(from, '..', to) };
  const getSource = (path) => (sourceOf(path) === undefined ? null : { src: sourceOf(path), path });
  const plain = new nunjucks.Environment({ ...relative, getSource }, { ...OPTIONS });
  const loader = { ...relative, getSource: () => null };
  const environment = new nunjucks.Environment(loader, { ...OPTIONS });
  const compiled = (cache, name) => {
    if (sourceOf(name) !== undefined) cache[name] ??= compileTemplate(sourceOf(name), { name, environment });
    return cache[name];
  };
  loader.cache = new Proxy({}, { get: compiled });
  return [(name, variables) => plain.render(name, variables), (name, variables) => run(loader.cache[name], variables)];
}

const TEMPLATES = {
  values: `{{ text }} {{ text | safe }} {{ text | upper }} {{ 0 }} {{ false }} {{ list }} {{ object.inner[0] }} {{ range(3) | join }} {{ nothing }}`,
  loops: `{% for a in list %}{% for key, b in object %}{{ loop.index }}{{ key }}{% endfor %}{{ loop | dump }}{{ a }}{% endfor %}{% for a in [] %}{% else %}none{% endfor %}{{ a }}`,
  scopes: `{% set n = 1 %}{% for a in list %}{% set n = n + a %}{% set own = a %}{% endfor %}{{ n }}{{ own }}{% set text = null %}{{ text }}{% set x, y = 2 %}{% set z %}<{{ y }}{% endset %}{{ z }}`,
  shadows: `{% set range = 'mine' %}{{ range }} {{ cycler }} {% for text in [nothing, null, 0] %}[{{ text }}]{% endfor %}`,
  macros: `{% set n = 1 %}{% macro m(a, b='<') %}{% set n = 5 %}{{ a }}{{ b }}{{ n }}{{ caller(a) if caller }}{% endmacro %}{{ m(text) }}{% call(c) m(1, b=2) %}{{ c }}{{ n }}{% endcall %}{{ n }}`,
  library: `{% set constant = 7 %}{% macro show(a) %}{{ a }}{{ text }}{% endmacro %}`,
  imports: `{% set text = 'set' %}{% import 'library' as l %}{% from 'library' import show as s with context %}{{ l.show('<') }}{{ l.constant }}{{ s(1) }}`,
  part: `{{ a }}{{ n }}{{ loop.index }}{% set n = 9 %}`,
  includes: `{% set n = 1 %}{% for a in list %}{% include 'part' %}{% endfor %}{{ n }}`,
  base: `({% block a %}base{{ n }}{% block inner %}i{% endblock %}{% endblock %}|{% block b %}b{% endblock %})`,
  middle: `{% extends 'base' %}{% block a %}middle{{ super() }}{% endblock %}`,
  child: `{% extends 'middle' %}{% set n = 3 %}{% block a %}child{{ super() }}{% endblock %}{% block inner %}{{ text }}{% endblock %}`,
  filters: `{% filter title %}a {{ text }}{% endfilter %}{% switch list[0] %}{% case 1 %}one{% default %}other{% endswitch %}{{ 2 in list }}{{ text is defined }}`,
};

const variables = () => ({
  text: `<a href="x">'&\\`,
  list: [1, 2, 3],
  object: { inner: ['<'], other: 2 },
  cycler: 'given',
  a: 'given a',
  twice: ({ caller }) => caller('first') + caller(undefined),
});

test('each kind of statement', () => {
  const [plain, ours] = renderers((name) => TEMPLATES[name]);
  for (const name of Object.keys(TEMPLATES)) assert.is(ours(name, variables()), plain(name, variables()), name);
  assert.is(ours('includes', variables()), '1112123131');
});

test('random templates, in which a few names are set, shadowed and read in every kind of scope', () => {
  const filled = (pattern, ...parts) =>
    fc.tuple(...parts).map((texts) => pattern.replace(/\$(\d)/g, (_, index) => texts[index]));
  const name = fc.constantFrom('a', 'b', 'x', 'y');
  const settable = fc.constantFrom('x', 'y', 'z', 'x', 'y', 'z', 'a');
  const parameter = fc.constantFrom('a', 'b');
  const macro = fc.constantFrom('m', 'n');
  const value = fc.oneof(
    name,
    name,
    fc.constantFrom('z', 'text', '1', 'none', 'loop.index', 'loop.last', 'loop.revindex0', 'text.slice(1, 4)'),
    filled('$0.length', name),
    filled('list[$0]', name),
    filled('($0 or "<")', name),
  );
  const items = fc.oneof(name, fc.constantFrom('list', 'list', '[]', '[x, nothing]', '"<b"', 'range(loop.index or 2)'));
  const { body } = fc.letrec((tie) => {
    const inner = tie('body');
    const simple = fc.oneof(filled('[{{ $0 }}]', value), filled('{% set $0 = $1 %}', settable, value));
    const usual = fc.oneof(
      filled('{% for $0 in $1 %}$2{% endfor %}', parameter, items, inner),
      // Nunjucks loses the rest of a template after an include in a loop's `else`, so none is put there.
      filled('{% for $0 in $1 %}$2{% else %}$3{% endfor %}', parameter, items, inner, simple),
      filled('{% if $0 %}$1{% endif %}', value, inner),
      filled('{% macro $0($1) %}$2{% endmacro %}{{ $0($3) }}{{ $0() }}{{ $0($1=2) }}', macro, parameter, inner, value),
      filled('{% call($0) twice() %}$1{% endcall %}', parameter, inner),
    );
    const rare = fc.oneof(
      filled('{% for a, b in object %}$0{% endfor %}', inner),
      filled(
        '{% set $0 %}$1{% endset %}',
        settable,
        fc.array(simple).map((all) => all.join('')),
      ),
      filled('{% macro d(a, b=$0) %}$1{% endmacro %}{{ d(1) }}', value, inner),
      filled('{% macro c(x) %}{{ caller(x) }}{% endmacro %}{% call(a) c(7) %}$0{% endcall %}', inner),
      fc.constantFrom("{% include 'part' %}", "{% include 'absent' ignore missing %}"),
    );
    const statement = fc.oneof({ maxDepth: 3 }, simple, simple, simple, usual, usual, usual, rare);
    return { body: fc.array(statement, { minLength: 1, maxLength: 3 }).map((all) => all.join('')) };
  });
  const whole = fc.oneof(body, body, filled("{% extends 'frame' %}{% block a %}$0{{ super() }}{% endblock %}", body));
  const others = {
    part: '({{ a }}{{ x }}{{ loop.index }}{% set y = 9 %}{% for b in list %}{{ a }}{{ b }}{{ y }}{% endfor %})',
    frame: '{% for b in list %}{% block a %}{{ b }}{{ x }}{% endblock %}{% endfor %}',
  };
  const attempt = (render) => {
    try {
      return render('main', variables());
    } catch {
      return 'failed';
    }
  };
  let failures = 0;
  const isSame = (main) => {
    const [expected, found] = renderers((name) => ({ ...others, main })[name]).map(attempt);
    if (expected === 'failed') failures++;
    assert.is(found, expected);
  };
  const numRuns = Number(process.env.TEMPLATE_RUNS ?? 500);
  fc.assert(fc.property(whole, isSame), { numRuns });
  assert.ok(failures < numRuns / 10, `${failures} templates failed under both, and so compared nothing`);
});

test("every example of govuk-frontend's components", () => {
  const folder = dirname(fileURLToPath(import.meta.resolve('govuk-frontend')));
  const sources = new Map(listFiles(folder, '.njk').map((file) => [file, readFileSync(join(folder, file), 'utf8')]));
  const [plain, ours] = renderers((name) => sources.get(name));
  const examples = listFiles(folder, 'fixtures.json').flatMap((file) =>
    JSON.parse(readFileSync(join(folder, file), 'utf8')).fixtures.map(({ options }) => [dirname(file), options]),
  );
  assert.ok(examples.length > 500);
  for (const [component, params] of examples) {
    const name = `${component}/template.njk`;
    assert.is(ours(name, { params }), plain(name, { params }), name);
  }
});

test('a failure half way through one text leaves no part of the next unescaped', () => {
  assert.throws(() => escapeHtml(['a list, which is no text, <'] as never));
  assert.is(escapeHtml('<b>'), '&lt;b&gt;');
});

test.run();
