// The rules hold wherever application code runs, and a mistake there fails one request.

import { Readable } from 'node:stream';
import { action, download, field, flow, form, passwordAuth, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { basic, caller, PASSWORD } from '../../support/api.ts';
import { appStarter, count, desk, probe, rejection } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);
const INSERT = "insert into notes (title) values ('a')";

const services = {
  notes: ({ db }) => ({ add: () => db.run(INSERT), count: () => db.one('select count(*) from notes') }),
};

const BODIES = {
  async *first({ notes }) {
    yield String(await notes.add());
  },
  async *later({ notes }) {
    // More than a socket takes at once, so that the rest is asked for from its events.
    for (let piece = 0; piece < 40; piece++) yield 'x'.repeat(100_000);
    yield String(await notes.add());
  },
  stream({ notes }) {
    let pieces = 0;
    return new Readable({
      read() {
        if (pieces++ < 40) this.push('x'.repeat(100_000));
        else
          notes.add().then(
            () => this.push(null),
            (error) => this.destroy(error),
          );
      },
    });
  },
  async *reading({ notes }) {
    yield 'notes: ';
    yield String((await notes.count()).count);
  },
};

test("a download's body can read through a service, and cannot write", async () => {
  const file = action({
    form: form({ body: field.text() }),
    outcomes: [],
    run: ({ input, services }) => download({ type: 'text/plain', body: BODIES[input.body](services) }),
  });
  const files = flow({ entry: ['get:init'], actions: { 'get:init': { run: file } }, states: {} });
  const app = await start(desk({ files }, { services }));
  const open = (body) => app.visitor().open(`/files?body=${body}`);
  const refused = await open('first');
  assert.equal([refused.status, refused.text.includes('Only a POST action may write')], [500, true]);
  for (const body of ['later', 'stream']) await rejection(open(body));
  assert.equal([(await open('reading')).html, await count(app, 'notes')], ['notes: 0', 0]);
});

test('a failing query that is not awaited fails its own request, wherever it was started', async () => {
  let place;
  const slip = (here, { db }) => void (place === here && db.run('select nope from notes'));
  const save = action({
    form: form({
      title: field.text({ check: (_, context) => slip('check', context) }),
      shelf: field.choice({ options: (context) => slip('options', context) ?? [], optional: true }),
    }),
    async run(context) {
      await context.db.run(INSERT);
      slip('run', context);
      context.afterCommit(() => slip('effect', context));
    },
  });
  const notes = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'new' }, 'post:save': { run: save, to: 'new' } },
    states: {
      new: {
        show: probe({ load: (context) => slip('load', context) ?? { params: 0, session: 0, answers: 0 } }),
        allow: ['post:save'],
      },
    },
  });
  const users = {
    ...passwordAuth.users,
    find: (id, context) => slip('find', context) ?? passwordAuth.users.find(id, context),
  };
  const api = { operations: { 'post:save': { run: save, returns: {} } } };
  const pages = { 'invalid-action': state({ view: 'other', load: (context) => slip('page', context) ?? {} }) };
  const app = await start(desk({ notes }, { auth: { users }, api, pages }));
  const visitor = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'ann', password: PASSWORD }));
  const page = await visitor.open('/');
  const post = () => page.submit('post:save', { title: 'a' });
  const call = () => caller(app, { authorization: basic('ann') })('save', { title: 'a' });
  const get = () => visitor.open('/');
  const cases = {
    run: [post, call],
    check: [post, call],
    find: [get, call],
    load: [get],
    options: [get],
    page: [() => visitor.open('/nope')],
  };
  for (const [name, requests] of Object.entries(cases)) {
    for (const request of requests) {
      place = name;
      const { status, text, body } = await request();
      assert.equal([status, (text ?? JSON.stringify(body)).includes('Is an `await` missing?')], [500, true], name);
    }
  }
  assert.is(await count(app, 'notes'), 0);

  // The action has happened by then, so that one is only logged.
  place = 'effect';
  assert.equal([(await post()).statuses, await count(app, 'notes')], [[303, 200], 1]);
  await until(() => app.logs.some(({ msg }) => msg === 'an afterCommit effect failed'), 'it is logged');
});

test.run();
