import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'cheerio';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { COMMANDS } from '../../../controller/cli/commands.ts';
import { appStarter } from '../../support/apps.ts';
import { command, ROOT, sandbox } from '../../support/processes.ts';
import { addArticle, addToCart, store, toReview } from '../../support/store.ts';

const { folder, serve } = sandbox(test);
const start = appStarter(test);

/** The starter, in a folder whose imports find this checkout. */
function starter() {
  const root = folder({ 'package.json': '{"type":"module"}' });
  cpSync(join(ROOT, 'controller/cli/starter'), root, { recursive: true });
  return root;
}

function edit(root, file, from, to) {
  const source = readFileSync(join(root, file), 'utf8');
  assert.ok(source.includes(from));
  writeFileSync(join(root, file), source.replace(from, to));
}

test('every command is in the help and in the manual, and wrong usage exits with 2', async () => {
  const [all, one, unknown, lacking, flag] = await Promise.all(
    [['--help'], ['restore', '--help'], ['chek'], ['backup'], ['check', '--jsno']].map((args) => command(args)),
  );
  const manual = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8');
  for (const [name, { flags = {} }] of Object.entries(COMMANDS)) {
    assert.match(all.stdout, new RegExp(`^  ${name} `, 'm'));
    for (const word of [`\`${name}`, ...Object.keys(flags).map((each) => `--${each}`)])
      assert.ok(manual.includes(word), word);
  }
  assert.equal([all.code, one.code, unknown.code, lacking.code, flag.code], [0, 0, 2, 2, 2]);
  assert.match(
    [one.stdout, unknown.stderr, lacking.stderr, flag.stderr].join(),
    /--replace.*Did you mean "check".*FILE is missing.*--jsno/s,
  );
});

test('check needs no database, prints each finding with its place and a hint, and exits with 1', async () => {
  const root = starter();
  edit(root, 'config.ts', 'ticket: { show: ticket },', 'ticket: { show: ticket }, lost: {},');
  const env = { DATABASE_URL: 'postgres://nobody@localhost/none?host=/nonexistent' };
  const [text, data] = await Promise.all([
    command(['check', '--app', root], env),
    command(['check', '--app', root, '--json'], env),
  ]);
  assert.equal([text.code, data.code, data.json.findings.map(({ id }) => id)], [1, 1, ['unreachable-state']]);
  assert.match(
    text.stdout,
    /^config.ts: flows.signup.states.lost: nothing leads to "lost" \(unreachable-state\)\n {2}Name it/,
  );
});

test("graph draws every state and outcome, and the manual's diagram is what it draws", async () => {
  const out = folder();
  const { json } = await command(['graph', '--out', out, '--json']);
  assert.is(json.files.length, 2 * Object.keys(store.flows).length);
  const svg = readFileSync(join(out, 'checkout.svg'), 'utf8');
  const $ = load(svg, { xml: true });
  assert.equal(
    $('.node title')
      .toArray()
      .map((title) => $(title).text()),
    ['(start)', 'contact', '/shop get:cart', 'method', 'review', 'address/address', 'receipt'],
  );
  assert.match(readFileSync(join(out, 'checkout.mmd'), 'utf8'), 'n3 ==>|"post:place → placed"| n5');
  assert.is(readFileSync(join(ROOT, 'docs/diagrams/checkout.svg'), 'utf8'), svg);
});

test('funnel counts the runs that reach each state, and those that stop there', async () => {
  const app = await start(store);
  await addArticle(app, 'A');
  const visitor = app.visitor();
  await addToCart(visitor, 'A');
  await (await (await toReview(visitor)).click('post:back')).submit('post:method', { method: 'deliver' });
  await (await visitor.open('/checkout')).submit('post:contact', { name: 'A', email: 'a@example.com' });
  await toReview(visitor);
  await (await toReview(visitor, { method: 'deliver' })).click('post:place');
  const file = join(folder(), 'funnel.svg');
  const [table, data, none] = await Promise.all(
    [['checkout', '--out', file], ['checkout', '--json', '--since', '2999-01-01'], ['shop']].map((args) =>
      command(['funnel', ...args], app.env),
    ),
  );
  assert.equal(
    table.stdout
      .split('\n')
      .slice(1, 6)
      .map((line) => line.split(/ +/).join(' ')),
    [
      'contact 4 100% 0 0%',
      'method 4 100% 1 25%',
      'address/address 2 50% 1 25%',
      'review 3 75% 1 25%',
      'receipt 1 25% 0 0%',
    ],
  );
  assert.equal([data.json.runs, none.code, readFileSync(file, 'utf8').includes('3 reached, 1 stopped')], [0, 1, true]);
});

test('dev follows changes to views, actions and the config, survives a mistake, and keeps the run', async () => {
  const root = starter();
  const { env } = await start((await import(join(root, 'config.ts'))).default);
  const server = await serve(env, { args: ['dev', root] });
  const review = await (await server.visitor().open('/')).submit('post:person', {
    name: 'Ada',
    email: 'ada@example.com',
  });
  edit(root, 'config.ts', "to: 'ticket'", "to: 'tiket'");
  assert.match((await review.refresh()).text, 'Did you mean "ticket"?');
  edit(root, 'config.ts', "to: 'tiket'", "to: 'ticket'");
  edit(root, 'views/signup/ticket.njk', '<h1>', '<h1>Edited: ');
  edit(root, 'actions/signup/book.ts', 'params: { number }', 'params: { number: number + 100 }');
  const ticket = await review.click('post:book');
  assert.equal(
    [ticket.$('h1').text(), ticket.value('number'), ticket.value('name')],
    ['Edited: See you there', '101', 'Ada'],
  );
  assert.is(await server.stop(), 0);
});

test.run();
