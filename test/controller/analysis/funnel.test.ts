import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readFunnel } from '../../../controller/analysis/funnel.ts';
import { compile } from '../../../controller/machine/compile.ts';
import { appStarter } from '../../support/apps.ts';
import { tripConfig } from '../../support/trip.ts';

const start = appStarter(test);
const config = tripConfig();
const trip = compile(config).flows.get('trip');

test("a funnel counts its own application's runs, from the start of a day in that application's time zone", async () => {
  const { db } = await start(config);
  await db.run(
    `insert into handrail.journal (flow, run, from_state, action, outcome, to_state, at, application)
     select 'trip', number, 'who', 'post:who', 'done', 'mode', '2026-01-14 23:30Z', application
     from unnest($1::text[]) with ordinality as runs (application, number)`,
    [[null, 'handrail', 'handrail/orders', 'handrail-two', 'shop', 'shop', 'shop']],
  );
  const runs = async (settings, since) => (await readFunnel(db, { ...config, ...settings }, trip, since)).runs;
  assert.equal([await runs({}), await runs({ name: 'shop' })], [3, 4]);
  assert.equal(
    [await runs({ timeZone: 'Europe/Paris' }, '2026-01-15'), await runs({ timeZone: 'Europe/London' }, '2026-01-15')],
    [3, 0],
  );
});

test.run();
