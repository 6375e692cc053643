// The import and the export, on tables unlike the store's.

import { field, form, importer, resource, table } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk } from '../../support/apps.ts';
import { csv, upload } from '../../support/store.ts';

const start = appStarter(test);
const saved = [];
const optional = true;

const teams = table({ name: 'teams', id: 'uuid', key: 'name', form: form({ name: field.text() }) });
const events = table({
  name: 'events',
  id: 'uuid',
  key: 'name',
  versioned: 'by-content',
  form: form({
    name: field.text(),
    team: teams.choice({ optional }),
    day: field.date({ optional }),
    at: field.dateTime({ optional }),
    open: field.boolean(),
    tags: field.many(field.text()),
    data: field.json({ optional }),
  }),
  rules: { save: ({ name }) => name === 'Banned' && ['handrail.errors.worded', { text: 'Not this one.' }] },
});

async function opened() {
  const flows = {
    events: resource({ table: events, export: true, afterSave: (_context, _id, { name }) => void saved.push(name) }),
    import: importer({ table: events, creates: { team: true } }),
  };
  const app = await start(desk(flows, { timeZone: 'Europe/Paris' }));
  const id = 'id uuid primary key default gen_random_uuid()';
  await app.db.run(`
    create table teams (${id}, name text not null, version integer not null default 1);
    create table events (${id}, name text not null, team_id uuid references teams, day date, at timestamptz,
      open boolean not null, tags text[] not null, data jsonb)`);
  return { app, visitor: app.visitor() };
}

test('an import settles its dates, makes parents with uuids, obeys the rule and runs afterSave', async () => {
  const { app, visitor } = await opened();
  const preview = await upload(
    visitor,
    csv('name;team;day;at\nFair;Reds;03/04/2020;03/04/2020 14:30\nBanned;;;\nRace;reds;;2020-01-02T03:04:05Z'),
  );
  assert.match(preview.zone('settle').text, 'Day first: “03/04/2020” means April 3, 2020');
  const settled = await preview.submit('post:settle', { day_convention: 'day', at_convention: 'month', open: 'yes' });
  assert.is(settled.row('3').value('error'), 'Not this one.');
  await settled.click('post:confirm-sound');
  assert.equal(
    await app.db.any(
      `select e.name, t.name as team, day::text, (at at time zone 'UTC')::text as at, open
       from events e join teams t on t.id = team_id order by 1`,
    ),
    [
      { name: 'Fair', team: 'Reds', day: '2020-04-03', at: '2020-03-04 13:30:00', open: true },
      { name: 'Race', team: 'Reds', day: null, at: '2020-01-02 03:04:05', open: true },
    ],
  );
  assert.equal(saved, ['Fair', 'Race']);
});

test('instants, JSON and lists come back whole from an export', async () => {
  const { app, visitor } = await opened();
  await app.db.run(`insert into events (name, at, open, tags, data) values
    ('A', '2020-10-25 00:30:00.123456Z', true, array['a, b', '"c"', '-d'], '{"n": 12345678901234567890, "list": [1]}'),
    ('B', null, false, '{}', '[true, "x"]'), ('C', null, false, '{e}', '-1')`);
  const stored = () => app.db.any('select name, at::text, open, tags, data::text from events order by name');
  const before = await stored();
  for (const format of ['csv', 'xlsx']) {
    const address = (await visitor.open('/events')).$(`[data-format=${format}]`).attr('href');
    const cookie = [...visitor.cookies].map((pair) => pair.join('=')).join('; ');
    const file = csv(await (await fetch(app.url + address, { headers: { cookie } })).blob());
    assert.is((await upload(visitor, file)).values.unchanged, '3', format);
    await app.db.run('delete from events');
    await (await upload(visitor, file)).click('post:confirm');
    assert.equal(await stored(), before, format);
  }
});

test.run();
