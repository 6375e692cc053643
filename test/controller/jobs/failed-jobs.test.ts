import { failedJobs, job, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { Hold } from '../../../controller/jobs/kind.ts';
import { orderJob } from '../../../controller/jobs/order.ts';
import { appStarter, signedIn, times } from '../../support/apps.ts';
import { addNote, jobRows, titles, withJobs } from './support.ts';

const start = appStarter(test);

let isBroken = true;
const invoice = job({
  attempts: 1,
  run: ({ db, input, key }) =>
    isBroken ? Promise.reject(new Error(`<b>down</b> ${key}`)) : addNote(db, `${input.order} ${key}`),
});
const held = job({ run: () => Promise.reject(new Hold('No server is set', 60)) });
const configOf = (name) =>
  withJobs({ invoice, held }, undefined, {
    name,
    locales: ['en', 'fr'],
    flows: { jobs: failedJobs({ right: 'jobs.manage' }) },
    auth: { users: passwordAuth.users, rights: ['jobs.manage'] },
  });
const config = configOf('shop');

async function withFailures(count) {
  isBroken = true;
  const app = await start(config);
  await times(count, (order) => invoice.enqueue(app.context(), { order }));
  await app.runJobs();
  isBroken = false;
  return { app, operator: await signedIn(app, { rights: ['jobs.manage'] }) };
}

test('a failed job is shown to those with the right, who can retry it under the same key, or discard it', async () => {
  const { app, operator } = await withFailures(2);
  assert.is((await (await signedIn(app, {})).open('/jobs')).status, 403);
  const page = await operator.open('/jobs');
  const [first, second] = await jobRows(app);
  const [retried, discarded] = [first, second].map(({ id }) => ({ key: String(id) }));
  const row = page.row(retried.key);
  assert.equal(
    ['name', 'input', 'error'].map((name) => row.value(name)),
    ['invoice', JSON.stringify(first.input), `<b>down</b> ${first.key}`],
  );
  assert.match(JSON.stringify((await page.click('post:retry', retried)).notices), 'The job will run again.');
  assert.match(JSON.stringify((await page.click('post:discard', retried)).notices), 'Nothing changed');
  assert.match((await page.click('post:discard', discarded)).text, 'No job has failed');
  await app.runJobs();
  assert.equal([await titles(app), await jobRows(app)], [[`${first.input.order} ${first.key}`], []]);
  assert.is(app.logs.filter(({ msg, count }) => msg === 'jobs discarded' && count === 1).length, 1);
});

test('many failures come in pages, belong to their own application, and can all be retried', async () => {
  const { app, operator } = await withFailures(27);
  const page = await operator.open('/jobs');
  const next = await page.follow('[rel=next]');
  assert.equal([page.keys.length, new Set([...page.keys, ...next.keys]).size], [25, 27]);
  await app.db.run(`update handrail.jobs set application = 'other' where id = $1`, [page.keys[0]]);
  assert.match(JSON.stringify((await page.click('post:discard', { key: page.keys[0] })).notices), 'Nothing changed');
  assert.match(JSON.stringify((await page.click('post:retry-all')).notices), '26 jobs will run again.');
  assert.is((await app.runJobs()).done, 26);
});

test('held jobs and those of an unknown name are shown, and only the unknown can be discarded', async () => {
  const { app, operator } = await withFailures(0);
  await held.enqueue(app.context());
  await times(2, () => orderJob(app.context(), 'from-tomorrow', {}));
  await app.runJobs();
  const page = await operator.open('/jobs');
  assert.equal(page.keys, ['held:held', 'unknown:from-tomorrow']);
  assert.is(page.row('held:held').value('reason'), 'No server is set');
  assert.is(page.row('unknown:from-tomorrow').value('count'), '2');
  await page.force('post:discard-unknown', { name: 'held' });
  assert.equal((await page.click('post:discard-unknown')).keys, ['held:held']);
});

test('check finds nothing against the flow, in either language', () => {
  const { findings, warnings } = checkApplication(config, false);
  assert.equal(
    [...findings, ...warnings].filter((finding) => /jobs/.test(JSON.stringify(finding))),
    [],
  );
});

test.run();
