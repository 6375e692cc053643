import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { StartError } from '../common/start-error.ts';
import { suggest } from '../common/suggest.ts';
import { bareName } from '../machine/addresses.ts';
import { NAME } from '../machine/checks/checker.ts';
import { ACTION_NAME } from '../machine/checks/graph.ts';
import { type Invocation, UsageError } from './command.ts';
import { loadConfig } from './installation.ts';

interface Addition {
  files: Record<string, string>;
  /** Each with where in `config.ts` it goes. */
  lines: [where: string, code: string][];
}

const camel = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

const testFile = (imports: string, title: string, body: string): string => `${imports}
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../../config.ts';
${imports.includes('appStarter') ? '\nconst start = appStarter(test);\n' : ''}
test('${title}', async () => {
${body}
});

test.run();
`;

const withApp = (body: string): string => `  const app = await start(config);\n${body}`;

function addAction(flow: string, given: string): Addition {
  const name = given.includes(':') ? given : `post:${given}`;
  if (!ACTION_NAME.test(name))
    throw new UsageError(`"${given}" is not an action's name, such as post:send or get:search.`);
  const [file, constant] = [`${flow}/${bareName(name)}`, `${camel(bareName(name))}Action`];
  return {
    files: {
      [`actions/${file}.ts`]: `import { action, field, form, outcome } from 'koa-handrail';

export const ${constant} = action({
  form: form({ text: field.text({ maxLength: 100 }) }),
  run: ({ input }) => outcome('done', { params: { text: input.text } }),
});
`,
      [`test/${file}.action.test.ts`]: testFile(
        `import { appStarter } from 'koa-handrail/testing';\nimport { ${constant} } from '../../actions/${file}.ts';`,
        `${name} passes its text on`,
        withApp(`  const result = await app.call(${constant}, { input: { text: 'Hello' } });
  assert.equal([result.name, result.params], ['done', { text: 'Hello' }]);`),
      ),
    },
    lines: [
      ['At the top', `import { ${constant} } from './actions/${file}.ts';`],
      [`In flows.${flow}.actions, with the state that it leads to`, `'${name}': { run: ${constant}, to: 'STATE' },`],
      ['In the `allow` of each state that offers it', `'${name}'`],
    ],
  };
}

function addState(flow: string, name: string): Addition {
  const [file, constant] = [`${flow}/${name}`, `${camel(name)}State`];
  return {
    files: {
      [`states/${file}.ts`]: `import { state } from 'koa-handrail';

export const ${constant} = state({
  view: '${file}',
  load: ({ today }) => ({ today }),
});
`,
      [`views/${file}.njk`]: `<div class="narrow">
  <h1>{{ page.title }}</h1>
  <p class="lead">{{ value('today', today, 'date') }}</p>
  {{ forms() }}
  <div class="actions">{{ link('get:init', label=t('handrail.problem.restart')) }}</div>
</div>
`,
      [`test/${file}.state.test.ts`]: testFile(
        "import { renderState } from 'koa-handrail/testing';",
        `${name} shows its model`,
        `  const page = renderState(config, { flow: '${flow}', state: '${name}', model: { today: '2030-01-31' } });
  assert.is(page.value('today'), '2030-01-31');`,
      ),
    },
    lines: [
      ['At the top', `import { ${constant} } from './states/${file}.ts';`],
      [`In flows.${flow}.states`, `${name.includes('-') ? `'${name}'` : name}: { show: ${constant}, allow: [] },`],
      ['In an action that leads to it', `to: '${name}'`],
    ],
  };
}

function addFlow(flow: string): Addition {
  const [action, state] = [addAction(flow, 'post:send'), addState(flow, 'sent')];
  const sources = Object.entries({ ...action.files, ...state.files }).filter(([path]) => !path.startsWith('test/'));
  // Another flow may have an action or a state of the same name.
  const ownNames = (code: string): string =>
    code.replace(/\bsendAction\b/g, `${camel(flow)}Send`).replace(/\bsentState\b/g, `${camel(flow)}Sent`);
  return {
    files: {
      ...Object.fromEntries(sources.map(([path, code]) => [path, ownNames(code)])),
      [`test/${flow}/flow.test.ts`]: testFile(
        "import { appStarter } from 'koa-handrail/testing';",
        `${flow} leads from its form to its end`,
        withApp(`  const page = await app.visitor().open('/${flow}');
  assert.equal(Object.keys((await page.submit('post:send')).errors), ['text']);
  assert.is((await page.submit('post:send', { text: 'Hello' })).state, 'sent');`),
      ),
    },
    lines: [
      ['At the top', ownNames(`${action.lines[0]?.[1]}\n${state.lines[0]?.[1]}`)],
      [
        'In flows',
        ownNames(`${flow.includes('-') ? `'${flow}'` : flow}: flow({
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'form' },
    'post:send': { run: sendAction, to: 'sent' },
  },
  states: {
    form: { allow: ['post:send'] },
    sent: { show: sentState },
  },
}),`),
      ],
    ],
  };
}

export async function add({ folder, words: [kind = '', flow = '', name], report }: Invocation): Promise<undefined> {
  if (!['action', 'state', 'flow'].includes(kind) || (kind === 'flow') !== (name === undefined))
    throw new UsageError(
      'Use one of: handrail add action FLOW post:NAME, handrail add state FLOW NAME, handrail add flow NAME.',
    );
  const wrong = [flow, ...(kind === 'state' ? [String(name)] : [])].find(
    (word) => !NAME.test(word) || word.endsWith('-'),
  );
  if (wrong !== undefined)
    throw new UsageError(`"${wrong}" is not a valid name. Use letters, digits and hyphens, starting with a letter.`);
  const flows = Object.keys((await loadConfig(folder)).flows);
  if (kind === 'flow' && flows.includes(flow)) throw new StartError(`There is a flow "${flow}" already.`);
  if (kind !== 'flow' && !flows.includes(flow))
    throw new StartError(`There is no flow "${flow}". ${suggest(flow, flows)}`);

  const { files, lines } =
    kind === 'flow' ? addFlow(flow) : (kind === 'action' ? addAction : addState)(flow, String(name));
  const taken = Object.keys(files).find((path) => existsSync(join(folder, path)));
  if (taken) throw new StartError(`${taken} exists already. Nothing was written.`);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const edits = lines.map(([where, code]) => `${where}:\n\n${code.replace(/^/gm, '  ')}`);
  report(
    { files: Object.keys(files), config: lines.map(([where, code]) => ({ where, code })) },
    [
      Object.keys(files)
        .map((path) => `Wrote ${path}`)
        .join('\n'),
      'Now edit config.ts.',
      ...edits,
    ].join('\n\n'),
  );
}
