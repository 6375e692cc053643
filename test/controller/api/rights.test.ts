// What no page lets a user do, the API does not.

import { action, field, form, importer, passwordAuth, resource, table } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { warningsOf } from '../../../controller/analysis/check.ts';
import { examine } from '../../../controller/analysis/examine.ts';
import { compile } from '../../../controller/machine/compile.ts';
import { program } from '../../support/api.ts';
import { appStarter, count, desk, rejection, signedIn } from '../../support/apps.ts';
import { store } from '../../support/store.ts';

const start = appStarter(test);

const SALARY = ['handrail.errors.not-offered', { name: 'salary' }];
const teams = table({ name: 'teams', key: 'name', form: form({ name: field.text() }) });
const fields = {
  name: field.text(),
  team: teams.choice({ optional: true }),
  salary: field.integer({ optional: true }),
};
const staffWith = (more = {}) => table({ name: 'staff', key: 'name', form: form(fields), ...more });
const staff = staffWith();

const configOf = (flows) =>
  desk(
    { ...flows, account: passwordAuth.account({ home: 'staff' }) },
    { api: {}, auth: { users: passwordAuth.users, signIn: 'account', rights: ['a', 'b'] } },
  );

async function serve(flows) {
  const app = await start(configOf(flows));
  await app.db.run(
    `create table teams (id serial primary key, name text not null, version integer not null default 1);
     create table staff (id serial primary key, name text not null, team_id integer references teams, salary integer,
       version integer not null default 1);
     insert into teams (name) values ('One'); insert into staff (name, salary) values ('Ann', 10)`,
  );
  return app;
}

const pointers = ({ status, body }) => [status, ...(body.errors ?? []).map(({ pointer }) => pointer)];

test('the API asks for the rights of some way through the pages, and refuses what has none', async () => {
  const onLinks = { 'get:add': { right: 'a' }, 'get:edit': { right: 'a' }, 'get:delete': { right: 'a' } };
  const served = (options) => resource({ table: staff, api: true, ...options });
  const stock = served({ actions: onLinks });
  const key = stock.actions['get:edit'].form;
  const all = ['get:add', 'get:edit', 'get:delete'];
  const second = (way) =>
    served({
      actions: { ...onLinks, 'get:other': { ...way, to: 'edit' } },
      states: { list: { allow: [...all, 'get:other'] } },
    });
  const flows = {
    staff: stock,
    hidden: served({ states: { list: { allow: ['get:edit'] }, edit: { allow: [] } } }),
    either: second({ form: key, right: 'b' }),
    coded: second({ run: action({ run() {} }), right: 'b' }),
    spread: { ...served({}), right: 'a' },
    frozen: served({ table: staffWith({ versioned: false }) }),
  };
  const app = await serve(flows);
  const [a, b, administrator] = [
    await program(app, { rights: ['a'] }),
    await program(app, { rights: ['b'] }),
    await program(app),
  ];
  // Each is refused for its input once it is past the rights.
  const may = async (call, flow) => {
    const tries = {
      view: [`${flow}/9`],
      add: [flow, [{}]],
      update: [flow, [{ id: 9, version: 1 }]],
      delete: [`${flow}/delete`, [{ id: 9 }]],
    };
    const allowed = [];
    for (const [verb, request] of Object.entries(tries)) {
      const { status } = await call(...request);
      assert.ok([403, 404, 422].includes(status), `${flow} ${verb} ${status}`);
      if (status !== 403) allowed.push(verb);
    }
    return allowed.join(' ');
  };
  for (const [call, flow, expected] of [
    [a, 'staff', 'view add update delete'],
    [b, 'staff', 'view'],
    [administrator, 'hidden', 'view'],
    [a, 'either', 'view add update delete'],
    [b, 'either', 'view update'],
    [b, 'coded', 'view'],
    [b, 'spread', ''],
    [administrator, 'frozen', 'view'],
  ])
    assert.is(await may(call, flow), expected, flow);
});

test("a program is held to the pages' forms, also for children saved inside their parents", async () => {
  const app = await serve({
    teams: resource({ table: teams, api: { with: { staff } } }),
    staff: resource({
      table: staff,
      api: true,
      actions: { 'get:add': { right: 'a' } },
      forms: {
        new: form({ name: field.text({ maxLength: 3 }), team: fields.team }),
        edit: form({ name: fields.name }),
      },
    }),
  });
  const [a, b] = [await program(app, { rights: ['a'] }), await program(app, { rights: ['b'] })];
  const inTeam = (child) => ['teams', [{ id: 1, version: 1, staff: [child] }]];
  for (const [call, request, expected] of [
    [a, ['staff', [{ name: 'Bob', salary: 99 }]], [422, '/0/salary']],
    [a, ['staff', [{ name: 'Robert' }]], [422, '/0/name']],
    [a, ['staff', [{ id: 1, version: 1, salary: null }]], [422, '/0/salary']],
    [a, inTeam({ name: 'Bob', salary: 99 }), [422, '/0/staff/0/salary']],
    [a, inTeam({ id: 1, version: 1 }), [422, '/0/staff/0/team']],
    [b, inTeam({ name: 'Bob' }), [403]],
    [a, inTeam({ name: 'Bob' }), [200]],
    [b, ['staff', [{ ...(await b('staff/1')).body, name: 'Annabel' }]], [200]],
  ])
    assert.equal(pointers(await call(...request)), expected);
  assert.equal(await app.db.any('select name, team_id, salary from staff order by id'), [
    { name: 'Annabel', team_id: null, salary: 10 },
    { name: 'Bob', team_id: 1, salary: null },
  ]);
});

async function importFile(visitor, content) {
  return (await visitor.open('/import')).submit('post:upload', { file: new File([content], 'staff.csv') });
}

test('afterSave gets the whole of its form, from a page, the API and an import alike', async () => {
  const calls = [];
  const withTags = form({ ...fields, tags: field.choices({ options: ['x', 'y'] }) });
  const app = await serve({
    teams: resource({ table: teams, api: { with: { staff } } }),
    staff: resource({
      table: staff,
      api: true,
      forms: { new: withTags, edit: withTags },
      load: () => ({ tags: ['x'] }),
      afterSave(_, id, { name, salary, tags }) {
        if (name === 'Fails') throw new Error('No');
        calls.push([id, name, salary, tags.join()]);
      },
    }),
    import: importer({ table: staff }),
  });
  const [call, visitor] = [await program(app), await signedIn(app)];
  await (await (await visitor.open('/staff')).click('get:edit')).submit('post:update', { name: 'Anna' });
  await call('staff', [
    { id: 1, version: 2, salary: 11 },
    { name: 'Bob', tags: ['y'] },
  ]);
  await call('teams', [{ name: 'Two', staff: [{ name: 'Cy' }] }]);
  assert.equal([(await call('staff', [{ name: 'Fails' }])).status, await count(app, 'staff')], [500, 3]);
  assert.equal(calls.splice(0), [
    [1, 'Anna', 10, 'x'],
    [1, 'Anna', 11, 'x'],
    [2, 'Bob', undefined, 'y'],
    [3, 'Cy', undefined, ''],
  ]);
  await (await importFile(visitor, 'name,salary\nAnna,12\nBob,\nDi,5\n')).submit('post:confirm');
  assert.equal(calls, [
    [1, 'Anna', 12, 'x'],
    [5, 'Di', 5, ''],
  ]);
});

test("a table's rules hold for pages, the API, an import and the application's own code", async () => {
  const ruled = staffWith({
    rules: {
      save: ({ salary }, { stored, can }) => salary !== (stored?.salary ?? null) && !can('a') && SALARY,
      delete: ({ salary }, { can }) => salary !== null && !can('a') && 'handrail.resource.read-only',
    },
  });
  const app = await serve({ staff: resource({ table: ruled, api: true }), import: importer({ table: ruled }) });
  const [call, visitor] = [await program(app, { rights: ['b'] }), await signedIn(app, { rights: ['b'] })];
  const list = await visitor.open('/staff');
  for (const [page, message] of [
    [await (await list.click('get:add')).submit('post:create', { name: 'Bob', salary: 1 }), 'cannot be set here'],
    [await (await list.click('get:edit')).submit('post:update', { salary: 1 }), 'cannot be set here'],
    [await (await list.click('get:delete')).submit('post:delete'), 'These rows can only be read.'],
    [await importFile(visitor, 'name,salary\nAnn,1\n'), 'cannot be set here'],
  ])
    assert.match(page.$('main').text(), message);
  const [saved, deleted] = [
    await call('staff', [{ id: 1, version: 1, salary: 1 }]),
    await call('staff/delete', [{ id: 1 }]),
  ];
  assert.equal(
    [saved.status, saved.body.detail, deleted.status, deleted.body.detail],
    [422, 'The field “salary” cannot be set here.', 409, 'These rows can only be read.'],
  );
  assert.is((await rejection(ruled.add(app.context(), { name: 'Bob', salary: 1 }))).reason, 'invalid');
  assert.is((await rejection(ruled.remove(app.db, [{ id: 1 }]))).reason, 'referenced');
  assert.equal(await app.db.any('select name, salary, version from staff'), [{ name: 'Ann', salary: 10, version: 1 }]);

  assert.is((await call('staff', [{ id: 1, version: 1, name: 'Anna' }])).status, 200);
  assert.is((await (await program(app, { rights: ['a'] }))('staff/delete', [{ id: 1 }])).status, 200);
});

test('check warns of code that the API would skip, until the table has a rule', () => {
  const own = { run: action({ run() {} }), to: 'list' };
  const warned = (config) =>
    warningsOf(config, { ...examine(config, false), machine: compile(config) }).map(({ path }) => path);
  const of = (options) => warned(configOf({ staff: resource({ table: staff, api: true, ...options }) }));
  const actions = { 'post:delete': own, 'get:edit': { ...own, form: undefined, to: 'edit' } };
  assert.equal(of({ actions }), ['flows.staff.actions.get:edit.run', 'flows.staff.actions.post:delete.run']);
  assert.equal(of({ actions, table: staffWith({ rules: { delete() {} } }) }), ['flows.staff.actions.get:edit.run']);
  assert.equal(
    [of({ actions, api: false }), of({ actions: { 'post:delete': { right: 'a' } } }), warned(store)],
    [[], [], []],
  );
});

test("an import's preview tells no more of stored rows than the resource's pages do", async () => {
  const app = await serve({
    staff: resource({ table: staff, right: 'a', columns: ['name', 'team'], actions: { 'get:edit': { right: 'b' } } }),
    narrow: resource({ table: staff, right: 'a', columns: ['name'], forms: { edit: form({ name: fields.name }) } }),
    import: importer({ table: staff }),
  });
  await app.db.run('update staff set team_id = 1');
  const told = async (visitor, salary) => {
    const page = await importFile(visitor, `name,team,salary\nAnn,,${salary}\nA-nn,,5\n`);
    const hasNearKey = page.$('[data-value=near-keys]').length > 0;
    return [Object.keys(page.row('Ann').values).filter((name) => name.startsWith('was-')), hasNearKey];
  };
  const outsider = await signedIn(app, { rights: ['b'] });
  assert.equal(await told(outsider, 7), [[], false]);
  assert.equal(await told(await signedIn(app, { rights: ['a'] }), 7), [['was-team'], true]);
  assert.equal(await told(await signedIn(app, { rights: ['a', 'b'] }), 7), [['was-team', 'was-salary'], true]);

  const [right, wrong] = [
    await importFile(outsider, 'name,salary\nAnn,10'),
    await importFile(outsider, 'name,salary\nAnn,7'),
  ];
  assert.is(right.$('main').text(), wrong.$('main').text());
  assert.match(wrong.value('withheld'), 'You may not see what is stored for: Salary.');
  await wrong.submit('post:confirm');
  assert.equal(await app.db.any('select salary from staff'), [{ salary: 7 }]);
});

test.run();
