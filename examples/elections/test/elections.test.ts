import fc from 'fast-check';
import { appStarter, type Page } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { apportion } from '../actions/rules.ts';
import config from '../config.ts';

const start = appStarter(test);
const pasted = (votes: readonly number[]) => votes.map((count, index) => `L${index}\t${count}`).join('\r\n');
const seatsOf = (page: Page) => page.keys.map((key) => Number(page.row(key).value('seats')));
const open = async () => (await start(config)).visitor().open('/');

test("the known results, France's 2019 European election among them", async () => {
  const form = await open();
  const others = [...Array(5).fill(800_000), 482_072];
  for (const [votes, seats, expected] of [
    [[32000, 25000, 16000, 12000, 8000, 4500, 2500], 6, [2, 2, 1, 1, 0, 0, 0]],
    [[9500, 500], 20, [19, 1]],
    [[9501, 499], 20, [20, 0]],
    [[5286939, 5079015, 3055023, 1920407, 1428548, 1403170, ...others], 74, [22, 21, 12, 8, 6, 5, 0, 0, 0, 0, 0, 0]],
  ] as const) {
    const page = await form.submit('post:calculate', { seats, lists: pasted(votes) });
    assert.equal([page.state, seatsOf(page), page.row('L0').value('votes')], ['result', expected, String(votes[0])]);
    assert.is(page.$('svg .bar').length, expected.filter(Boolean).length);
  }
});

test('each leftover seat is explained, and a tie is flagged with what settled it', async () => {
  const form = await open();
  const onVotes = await form.submit('post:calculate', { seats: 2, lists: 'Small;100\nLarge;200' });
  assert.equal(
    [seatsOf(onVotes), onVotes.$('[data-zone=leftovers] li').text().trim().replace(/\s+/g, ' ')],
    [[0, 2], 'Large, 200 ÷ 2 = 100 Tie Level with Small: won on votes.'],
  );
  assert.is(
    (await form.submit('post:calculate', { seats: 1, lists: 'A;5\nB;5' })).value('tie'),
    'Level with B: won as the earlier list.',
  );
});

test("seats always add up, and agree with a plain D'Hondt table", () => {
  const holds = (votes: number[], seats: number, threshold: number) => {
    const total = votes.reduce((sum, count) => sum + count, 0);
    const lists = votes.map((count, index) => ({ name: String(index), votes: count }));
    const remaining = lists.filter((list) => list.votes * 100 >= threshold * total);
    fc.pre(total > 0 && remaining.length > 0);
    const table = remaining.flatMap((list) =>
      Array.from({ length: seats }, (_, index) => ({ ...list, divisor: index + 1 })),
    );
    const won = table.sort((a, b) => b.votes * a.divisor - a.votes * b.divisor || b.votes - a.votes).slice(0, seats);
    const got = apportion({ seats, threshold: String(threshold), lists }).standings.map((list) => list.seats);
    assert.equal(
      got,
      lists.map((list) => won.filter(({ name }) => name === list.name).length),
    );
    assert.is(
      got.reduce((sum, count) => sum + count),
      seats,
    );
  };
  const votes = fc.array(fc.oneof(fc.nat(12), fc.nat(2 ** 31 - 1)), { minLength: 1, maxLength: 8 });
  fc.assert(fc.property(votes, fc.integer({ min: 1, max: 60 }), fc.nat(30), holds), { seed: 74, numRuns: 2000 });
});

test('pasted lists are read as people write them, and faults are named by line with the text kept', async () => {
  const form = await open();
  const page = await form.submit('post:calculate', {
    seats: 3,
    lists: 'List\tVotes\n\nRed; green\t32,000\t\n "Blue" ; 16 000 ',
  });
  assert.equal(
    [page.keys, seatsOf(page)],
    [
      ['Red; green', 'Blue'],
      [2, 1],
    ],
  );
  for (const [lists, names] of [
    ['"List"\t"Votes"\n"The ""Reds""; left"\t"2"\n"Blue" wave\t1', ['The "Reds"; left', '"Blue" wave']],
    ['Total change;1\nBlue;2', ['Total change', 'Blue']],
  ] as const)
    assert.equal((await form.submit('post:calculate', { seats: 3, lists })).keys, names);
  for (const [typing, error] of [
    [
      { lists: 'A;1\nB;many\nC' },
      'Line 2, Votes, “many”: Enter a whole number. Line 3, Votes, “”: Enter the list’s votes.',
    ],
    [{ lists: 'A;1\na;2' }, '“a” is there twice.'],
    [{ lists: 'A;1\nB;2\nTotal;3' }, '“Total” looks like the sum of the lists. Remove it.'],
    [{ lists: 'GRAND TOTAL:;4\nA;1\nB;2' }, '“GRAND TOTAL:” looks like the sum of the lists. Remove it.'],
    [{ lists: 'A,1\nB 12,000' }, 'Put a tab or a semicolon between the values of each line.'],
    [{ lists: 'A;0' }, 'No list has any votes.'],
    [{ lists: 'A;1\nB;1', threshold: 51 }, 'Every list is below the threshold.'],
  ] as const) {
    const refused = await form.submit('post:calculate', { seats: 3, ...typing });
    assert.equal([refused.errors, refused.field('lists')], [{ lists: error }, typing.lists.replaceAll('\n', '\r\n')]);
  }
});

test('shares are rounded, but never across the threshold', async () => {
  const form = await (await start(config)).visitor().open('/');
  const shares = async (lists: string) => {
    const page = await form.submit('post:calculate', { seats: 3, lists });
    return page.keys.map((key) => page.row(key).shown('share'));
  };
  assert.equal(await shares('A;2\nB;1'), ['66.67%', '33.33%']);
  assert.equal(await shares('A;95004\nB;4996'), ['95%', '4.996%']);
});

test('lists are corrected row by row, saved, and reopened by someone else', async () => {
  const app = await start(config);
  const first = await (await app.visitor().open('/')).submit('post:calculate', {
    seats: 4,
    threshold: '2.5',
    lists: 'A;300\nB;100',
  });
  const rows = await (await (await first.click('post:correct')).edit('remove:lists.1')).edit('add:lists');
  const corrected = await rows.submit('post:apply', { 'lists.1.name': 'C', 'lists.1.votes': 900 });
  assert.equal(
    [corrected.keys, seatsOf(corrected)],
    [
      ['A', 'C'],
      [1, 3],
    ],
  );
  const saved = await corrected.submit('post:save', { title: 'Council' });
  assert.equal(Object.keys((await saved.submit('post:save', { title: 'COUNCIL' })).errors), ['title']);

  const reopened = await (await app.visitor().open('/?action=saved')).click('post:open', { key: 'Council' });
  assert.equal([seatsOf(reopened), (await reopened.click('post:correct')).field('threshold')], [[1, 3], '2.5']);
});

test.run();
