import { action, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, rejection, times } from '../../support/apps.ts';

const start = appStarter(test);

const add = action({
  form: form({ title: field.text() }),
  async run({ services, input }) {
    await services.notes.add(input.title);
    if (input.title.startsWith('bad')) throw new Error('after the write');
  },
});
const flows = {
  notes: flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'new' }, 'post:add': { run: add, to: 'new' } },
    states: { new: { allow: ['post:add'] } },
  }),
};
const notes = ({ db }) => ({ add: (title) => db.run('insert into notes (title) values ($1)', [title]) });

function traced(events, name, ...needs) {
  return async ({ use, onClose }) => {
    onClose(() => events.push(`close ${name}`));
    await Promise.all(needs.map(use));
    events.push(`build ${name}`);
    return name;
  };
}

test('services are built once, dependencies first, and disposed of in reverse', async () => {
  const events = [];
  const services = {
    top: traced(events, 'top', 'middle', 'base'),
    middle: traced(events, 'middle', 'base'),
    base: traced(events, 'base'),
  };
  await (await start(desk(flows, { services }))).close();
  assert.equal(events, ['build base', 'build middle', 'build top', 'close top', 'close middle', 'close base']);
});

test('a circle, an unknown name or a failure stops the start, and what was built is disposed of', async () => {
  const events = [];
  const failure = async (services) => (await rejection(start(desk(flows, { services })))).message;
  assert.match(await failure({ a: traced([], 'a', 'b'), b: traced([], 'b', 'a') }), 'in a circle: b → a → b');
  assert.match(await failure({ mail: traced([], 'mail', 'maill') }), 'Did you mean "mail"?');
  assert.is(
    await failure({ a: traced(events, 'a'), b: () => Promise.reject(new Error('no key')) }),
    'services.b failed: no key',
  );
  assert.equal(events, ['build a', 'close a']);
});

test("a service's queries join the transaction of the request that calls it", async () => {
  const app = await start(desk(flows, { services: { notes } }));
  await times(10, async (index) =>
    (await app.visitor().open('/')).submit('post:add', { title: `${index % 2 ? 'bad' : 'good'}${index}` }),
  );
  assert.equal([await count(app, "notes where title like 'good%'"), await count(app, 'notes')], [5, 5]);
  await app.services.notes.add('outside any request');
  assert.is(await count(app, 'notes'), 6);
});

test('a service that a view calls cannot write', async () => {
  const writes = [];
  const load = ({ services }) => ({ params: { toJSON: () => writes.push(rejection(services.notes.add('shown'))) } });
  const main = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'home' } },
    states: { home: { show: probe({ load }) } },
  });
  const app = await start(desk({ main }, { services: { notes } }));
  await app.visitor().open('/');
  assert.is((await writes[0]).reason, 'read-only');
});

test('a service can write while it is built and after a commit, but not once its request has ended', async () => {
  let release;
  let late;
  const building = async (context) => {
    await notes(context).add('while it is built');
    return notes(context);
  };
  const run = action({
    run({ services, afterCommit }) {
      afterCommit(() => services.notes.add('after the commit'));
      late = rejection(new Promise((resolve) => (release = resolve)).then(() => services.notes.add('late')));
    },
  });
  const actions = { ...flows.notes.actions, 'post:add': { run, to: 'new' } };
  const app = await start(desk({ notes: { ...flows.notes, actions } }, { services: { notes: building } }));
  await (await app.visitor().open('/')).click('post:add');
  release();
  assert.equal([(await late).reason, await count(app, 'notes')], ['read-only', 2]);
});

test('a test can replace a service', async () => {
  const titles = [];
  const app = await start(desk(flows, { services: { notes } }), {
    services: { notes: () => ({ add: (title) => titles.push(title) }) },
  });
  await (await app.visitor().open('/')).submit('post:add', { title: 'a' });
  assert.equal([titles, await count(app, 'notes')], [['a'], 0]);
});

test.run();
