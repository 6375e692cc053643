// What the store does not use, in an application that never changes: files, kept texts and values, drafts, saved runs.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { count, seen } from '../support/apps.ts';
import { FORMATS, upgrade } from './formats.ts';
import office from './office/config.ts';
import { signIn, walk } from './steps.ts';

const PROOF = { title: 'Receipt', file: 'Été.bin application/octet-stream 4 00ff0d0a' };
const PERSON = { name: 'Zoé', born: '1990-02-28', amount: '12.50', urgent: true, desk: 7 };
const CLAIM = { ...PERSON, items: [{ item: 'Pen', count: 3 }], ...PROOF, bank: 'North', holder: 'Zoé' };
const REST = [['bank', { bank: 'North' }], ['holder', { holder: 'Zoé' }], ['file']];

for (const format of FORMATS) {
  const test = suite(`An unchanged application on data of format ${format}`);
  let app;
  let returning;
  test.before(async () => {
    ({ app, returning } = await upgrade(format, 'office', office));
  });
  test.after(() => app?.close());

  const shown = async (page) => seen(await page, 'shown');

  test('texts that travel by `keeps` come back to their form', async () => {
    const memo = await returning('away').return();
    assert.equal([memo.field('subject'), memo.field('pages')], ['Half a thought', 'many']);
  });

  test('a kept value is recalled', async () => {
    assert.equal(await shown(returning('keeper').reload()), { lines: ['é', 1, null] });
  });

  test('a file whose form was refused need not be sent again, in a run or outside one', async () => {
    assert.equal(await shown(returning('pending').next()), PROOF);
    assert.equal(await shown(walk(returning('pendingInRun').next(), ...REST)), CLAIM);
  });

  test('answers of every kind, and an accepted file, reach the final action from inside a subflow', async () => {
    assert.equal(await shown(walk(returning('accepted').next(), ['file'])), CLAIM);
  });

  test('a step that was gone back to holds its file, and the next one its draft', async () => {
    const { reload, next } = returning('drafted');
    assert.is((await reload()).$('[data-file]').text(), 'Été.bin');
    assert.is((await next()).field('bank'), 'Nor');
  });

  test('an upload that is sent again runs nothing', async () => {
    const filed = await count(app, 'filed');
    assert.equal([await shown(returning('uploader').again()), await count(app, 'filed')], [PROOF, filed]);
  });

  test("an operation's key gives its first answer, and is refused for another request", async () => {
    const { again } = returning('program');
    const answer = await again();
    const row = await app.db.one("select id from filed where what->>'subject' = 'By program'");
    assert.equal([answer.headers.get('idempotent-replayed'), JSON.parse(answer.html)], ['true', row]);
    assert.is((await again({ body: '{"subject":"Another","pages":1}' })).status, 422);
  });

  // Last, because it moves the clock.
  test('weeks later the sessions have expired, and a saved run goes on in a new one', async () => {
    app.advance(29 * 24 * 3600);
    await app.sweep();
    assert.is((await returning('away').return()).state, 'expired');
    const list = await (await signIn(app.visitor(), 'saver')).open('/account?action=unfinished');
    const resumed = await list.click('get:resume');
    assert.equal([resumed.state, resumed.field('holder'), resumed.notices], ['holder', 'Zo', []]);
    assert.equal(await shown(walk(resumed, ...REST.slice(1))), CLAIM);
  });

  test.run();
}
