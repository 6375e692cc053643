import { cpSync } from 'node:fs';
import { action, defineConfig, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, DESK } from '../../support/apps.ts';
import { driver, fair, fairConfig, go, owner, task, toReview, toTasks } from '../../support/fair.ts';
import { sandbox } from '../../support/processes.ts';

const start = appStarter(test);

const save = action({
  form: form({ title: field.text(), phrase: field.password() }),
  async run({ db, input, session, trace, dump }) {
    trace('saving', input.title, { typed: input.phrase });
    session.apiToken = 'kept from view';
    dump(await db.one('insert into notes (title) values ($1) returning id', [input.title + input.phrase]));
  },
});
const root = sandbox(test).folder;
const config = (view) => {
  const folder = root({ 'views/saved.njk': view });
  cpSync(DESK, folder, { recursive: true });
  const actions = { 'get:init': { to: 'form' }, 'post:save': { run: save, to: 'saved' } };
  return defineConfig({
    root: folder,
    flows: {
      notes: flow({
        runs: true,
        entry: ['get:init'],
        actions,
        states: { form: { allow: ['post:save'] }, saved: { show: 'saved' } },
      }),
    },
  });
};
const saved = async (app) =>
  (await app.visitor().open('/')).submit('post:save', { title: '<b>One', phrase: "it's secret" });

test('it shows the state, the data, the transitions, the queries, traces and dumps, with secrets masked', async () => {
  const app = await start(config("{{ trace('in the view', page.state) }}"), { inspector: true });
  const page = await (await saved(app)).follow('a.inspect');
  assert.equal([page.value('state'), page.$('svg .present title').text()], ['saved', 'saved']);
  assert.equal(
    [JSON.parse(page.value('run')).answers.form.values, JSON.parse(page.value('session'))],
    [{ title: '<b>One' }, { apiToken: '•••' }],
  );
  const [shown, posted] = page.keys.map((key) => page.row(key));
  assert.equal(
    [shown.value('trace'), posted.value('transition')],
    ['in the view saved', 'notes: form → post:save → done'],
  );
  assert.equal([posted.shown('trace'), posted.shown('dump')], ['saving <b>One { "typed": "•••" }', '{ "id": 1 }']);
  assert.match(posted.text, /query, [\d.]+ ms insert into notes .* "<b>One•••"/);
  assert.not.match(page.text, /s secret|kept from view/);
  assert.equal((await app.visitor().open('/_inspector')).keys, [], "nobody sees another visitor's requests");
});

test('an error shows its causes and the line of the template, and in production none of this exists', async () => {
  const broken = config("<p>Fine</p>\n{{ value('when', 'x', 'EUR') }}");
  const page = await saved(await start(broken));
  assert.equal([page.status, page.$('.cause').length], [500, 3]);
  assert.match(page.text, "> 2 | {{ value('when', 'x', 'EUR') }}");

  const hidden = await saved(await start(broken, { inspector: true, production: true }));
  assert.equal(
    [hidden.status, hidden.$('.cause, .inspect').length, (await hidden.tab.open('/_inspector')).status],
    [500, 0, 404],
  );
});

test("it shows a run's tasks and items, and what the run waits for", async () => {
  const waits = {
    actions: { 'event:lapse': { to: 'granted' }, 'event:withdrawn': { to: 'granted', firedByCode: true } },
    states: {
      assess: {
        ...fair.states.assess,
        allow: [...fair.states.assess.allow, 'event:withdrawn'],
        after: { '2 days': 'event:lapse' },
      },
    },
  };
  const app = await start(fairConfig(waits), { inspector: true });
  const outline = async (page) => {
    const { $ } = await page.tab.visitor.open('/_inspector');
    return Object.fromEntries(
      [...$('[data-value="outline"] dt')].map((term) => [$(term).text(), $(term).next().text()]),
    );
  };
  const begun = await go(toTasks(app.visitor()), ...owner(), task('staff'), ...driver('Bob', 'V1'), 'add', [
    'name',
    { name: 'Cy' },
  ]);
  const { reference, ...sections } = await outline(begun);
  assert.equal(sections, {
    'task owner': 'completed',
    'task stall': 'not-started',
    'task bar': 'cannot-start',
    'task staff': 'in-progress, at staff',
    'item 1 of staff': 'completed',
    'item 1.1 of staff/vans': 'completed',
    'item 2 of staff': 'in-progress, at staff/role',
  });

  const waiting = await go(toReview(app.visitor()), 'submit');
  const shown = await outline(waiting);
  const { since } = await app.db.one("select since from handrail.runs where status = 'waiting'");
  assert.equal(
    [shown.reference, shown['waits for a user'], shown['waits for an event'], shown['after 2 days'], shown['task bar']],
    [
      waiting.value('reference'),
      'with fair.assess',
      'event:withdrawn',
      `event:lapse, at ${new Date(new Date(since).getTime() + 2 * 86_400_000).toISOString()}`,
      'not-needed',
    ],
  );
  assert.is.not(reference, shown.reference);
});

test.run();
