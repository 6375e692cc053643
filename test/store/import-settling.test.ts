// What the import reads in awkward files, what it says that it left out, and how the visitor settles its doubts.

import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, signedIn } from '../support/apps.ts';
import { downloaded, fixture, workbookOf } from '../support/sheets.ts';
import { addArticle, csv, store, storedArticles, upload } from '../support/store.ts';

const start = appStarter(test);
const HEAD = ['Code', 'Name', 'Price', 'Stock'];
const table = (...lines) => csv([HEAD.join(';'), ...lines].join('\n'));
const sheet = async (rows, more = {}) => csv(await workbookOf({ Sheet: { rows: [HEAD, ...rows], ...more } }));
const faults = (page) =>
  page
    .$('[data-zone=faults] tbody [data-value=error]')
    .toArray()
    .map((cell) => page.$(cell).text());
const options = (page, name) =>
  page
    .$(`label:has([name=${name}])`)
    .toArray()
    .map((label) => page.$(label).text().trim());

async function opened() {
  const app = await start(store);
  const visitor = await signedIn(app);
  /** Confirms a preview, and gives the articles as short lines. They are then deleted. */
  async function imported(page, action = 'post:confirm') {
    assert.ok(page.actions.includes(action), page.zone('content').text);
    await page.click(action);
    const rows = await storedArticles(app);
    await app.db.run('delete from articles; delete from categories');
    return rows.map(({ code, name, price, stock, category, description }) =>
      [code, name, price, stock, category, description].filter((value) => value !== null).join('|'),
    );
  }
  return { app, imported, send: (file) => upload(visitor, typeof file === 'string' ? fixture(file) : file) };
}

test('a cell is read as its owner sees it', async () => {
  const { send, imported } = await opened();
  for (const [file, ...expected] of [
    ['s-code-prefix.xlsx', 'ART-0042|Tea|7.90|14'],
    ['s-code-zip2.xlsx', '00171|Tea|7.90|14'],
    ['s-milliers.xlsx', 'A1|Tea|7.90|1200'],
    ['s-unit-format.xlsx', 'A1|Tea|7.90|14'],
    ['s-formula.xlsx', 'A1|Tea|9.59|14', 'A2|Mug|0.10|1', 'A3|Cup|1.21|1'],
    ['s-merged.xlsx', 'A1|Tea|7.90|14|Drinks', 'A2|Coffee|3.00|1|Drinks', 'A3|Cocoa|3.00|1|Drinks'],
    ['s-export-resaved.xlsx', '171|Tea|7.90|14|- organic'],
    ['s-apostrophe.csv', '00171|Tea|7.90|14'],
    ['s-utf16-parts.xlsx', 'A1|Tea|7.90|14'],
    ['s-state-show.xlsx', 'A1|Tea|7.90|14'],
    ['s-dos.csv', 'A1|Café moulu|7.90|14', 'A2|Thé vert|3.50|6', 'A3|Sac à dos|20.00|1'],
    ['s-latin9.csv', 'A1|Œuf de bœuf à 2 €|7.90|14'],
    ['s-mac2.csv', 'A1|Crème|7.90|14', 'A2|Thé vert|3.50|6'],
    ['s-1252-frac.csv', 'A1|Raccord ½”×¾”|7.90|14'],
    [table('A1;«AMANHÃ»;７,９０;١٤\u200e'), 'A1|«AMANHÃ»|7.90|14'],
    [
      await sheet(
        [
          [
            [612345678, '0#" "##" "##" "##" "##'],
            [1.5, '# ?/?" in"'],
            [2, 7],
            [1200, '0" KGS"'],
          ],
          [
            ['x', '"B-"@'],
            [3760123456789, 11],
            [0.1 + 0.2 - 0.3, 'General', 'A1'],
            [12000, '#,##0,"k"'],
          ],
          ['C', "'90s", null, 1],
        ],
        { merged: ['C3:C4'] },
      ),
      '06 12 34 56 78|1 1/2 in|2.00|1200',
      'B-x|3760123456789|0.00|12000',
      "C|'90s|0.00|1",
    ],
  ])
    assert.equal(await imported(await send(file)), expected, String(file));
});

test('what cannot be read as it is seen names its cause', async () => {
  const { send } = await opened();
  const starts = async (file) => faults(await send(file)).map((text) => text.slice(0, 38));
  assert.equal(await starts('s-code-date.csv'), [
    'The spreadsheet has turned this into a',
    'The spreadsheet has shortened a long n',
    'A program has turned this into a decim',
  ]);
  assert.equal(await starts(table('mars-01;A;1;1', 'MAR-01;B;1;1')), ['The spreadsheet has turned this into a']);
  const cells = [
    [9.588, 'General', 'E2*1.2'],
    [0.2, '0%'],
    [45000, 14],
  ];
  assert.equal(faults(await send(await sheet(cells.map((price, index) => [`A${index}`, 'Tea', price, 1])))), [
    'The formula =E2*1.2 gives 9.588. Round it to 2 decimals.',
    '20% could mean 20 or 0.2. Format the column as a number.',
    'The spreadsheet has a date or a time here. Format the column as a number and type it again.',
  ]);
  assert.match((await send('s-formula.xlsx')).value('rounded'), 'read as shown: Price.');
  assert.match((await send(table('A1;Tea\0;1;1'))).errors.file, 'Line 2 has a NUL');
  assert.match((await send(table(';;k$;', 'A1;Tea;1;1'))).errors.file, 'Line 2 says that the amounts are in k$.');
});

test('codes that look spoilt survive an export', async () => {
  const { app, send } = await opened();
  for (const code of ['01-Feb', '1.5E+12', '100.0', "'007"]) await addArticle(app, code);
  const list = await (await signedIn(app)).open('/articles');
  const { values } = await send(csv((await list.follow('[data-format=csv]')).html));
  assert.equal([values.unchanged, values.faulty], ['4', '0']);
});

test('totals, headings and notes are left out and named, and can be taken back', async () => {
  const { send, imported } = await opened();
  const both = ['A1|Tea|7.90|14', 'A2|Mug|12.00|6'];
  const [tea, mug] = ['A1;Tea;7,90;14', 'A2;Mug;12,00;6'];
  for (const [file, ...named] of [
    ['s-total-imported.csv', 'Line 4: TOTAL | 2 articles | 19,90 | 20'],
    [table(tea, '-----', mug, '```'), 'Line 3: -----', 'Line 5: ```'],
    [
      await sheet([
        ['A1', 'Tea', 7.9, 14],
        ['A2', 'Mug', 12, 6],
        [null, null, null, [14, '0', 'SUBTOTAL(9,D2:D3)']],
      ]),
      'Line 4: 14',
    ],
    ['s-total-refused.csv', 'Line 4: Total | 20'],
    ['s-sections.csv', 'Line 2: DRINKS', 'Line 4: KITCHEN', 'Line 7: Prices include VAT'],
    [table(';;€;pcs', tea, mug, ';;19,90;20'), 'Line 2: € | pcs', 'Line 5: 19,90 | 20'],
    [table('Total général;2;19,90;20', tea, mug), 'Line 2: Total général | 2 | 19,90 | 20'],
    [
      table(tea, 'Total Drinks;;;14', mug, ';Sous-total;12;6'),
      'Line 3: Total Drinks | 14',
      'Line 5: Sous-total | 12 | 6',
    ],
  ]) {
    const preview = await send(file);
    assert.equal([options(preview, 'takenBack'), await imported(preview)], [named, both]);
  }
  const takenBack = await (await send('s-total-imported.csv')).submit('post:settle', { takenBack: [4] });
  assert.equal(await imported(takenBack), [...both, 'TOTAL|2 articles|19.90|20']);

  const real = await send(table(tea, mug, 'A3;Total;19,90;20', 'TOTAL;Total oil;5;3'));
  assert.match(real.value('maybe-totals'), 'line 5');
  assert.is((await imported(real)).length, 4);
  assert.is((await send(table(tea, 'A2;;;'))).values.faulty, '1');
});

test('an encoding in doubt is chosen by its sample lines, and any other can be changed', async () => {
  const { send, imported } = await opened();
  const encoded = (name, encoding) => send(csv(iconv.encode(`${HEAD}\nA1,${name},1,1`, encoding)));
  for (const [name, encoding] of [
    ['绿茶', 'gb18030'],
    ['Кофе', 'windows-1251'],
    ['Καφές', 'windows-1253'],
    ['Čaj černý', 'windows-1250'],
    ['Żółta łódź', 'windows-1250'],
    ['Çay şekeri', 'windows-1254'],
    ['緑茶のセット', 'shift_jis'],
    ['Thé vert glacé', 'macintosh'],
    ['Légumes', 'cp850'],
  ]) {
    let page = await encoded(name, encoding);
    if (page.state === 'source') {
      assert.equal(Object.keys((await page.submit('post:source')).errors), ['encoding']);
      page = await page.submit('post:source', { encoding: page.$(`label:contains("${name}") input`).val() });
    }
    assert.equal(await imported(page), [`A1|${name}|1.00|1`], encoding);
  }
  for (const name of ['Año del señor', 'Größe 5 m²', 'Škoda™ 20 µF', 'Pão de açúcar'])
    assert.equal(await imported(await encoded(name, 'windows-1252')), [`A1|${name}|1.00|1`]);

  const preview = await encoded('Crème', 'windows-1252');
  assert.match(preview.value('encoding'), 'Western European (Windows): “A1,Crème,1,1”');
  const other = await (await preview.click('post:reopen')).submit('post:source', { encoding: 'windows-1250' });
  assert.equal(await imported(other), ['A1|Crčme|1.00|1']);
});

test('other sheets are named, and can be chosen', async () => {
  const { send, imported } = await opened();
  const preview = await send('s-second-sheet-rest.xlsx');
  assert.is(preview.value('other-sheets'), 'Only the sheet “Sheet” is read. Left out: Page 2.');
  const columns = await (await preview.click('post:reopen')).submit('post:source', { sheet: 1 });
  const matched = await columns.submit('post:columns', { code: 0, name: 1, price: 2, stock: 3, headless: true });
  assert.equal(await imported(matched), ['A2|Mug|1.00|1', 'A3|Cup|1.00|1']);

  const month = (stock, more) => ({ rows: [['Stock list'], HEAD, ['A1', 'Tea', 1, stock]], ...more });
  const asked = await send(
    csv(
      await workbookOf({ May: month(5), 'June ': month(6, { hiddenRows: [3] }), Old: month(4, { state: 'hidden' }) }),
    ),
  );
  const june = await asked.submit('post:source', { sheet: 1 });
  assert.equal(
    ['hidden-sheets', 'hidden-lines', 'above'].map((name) => june.value(name)),
    [
      'Hidden sheets are left out: Old.',
      '1 row is hidden in the sheet, and is read too.',
      'Left out above the headings: line 1 (“Stock list”).',
    ],
  );
  assert.equal(await imported(june), ['A1|Tea|1.00|6']);
});

test('a column with two readings is asked about', async () => {
  const { app, send, imported } = await opened();
  const preview = await send('s-stock3.csv');
  assert.equal(
    [faults(preview)[0], options(preview, 'stock_convention')],
    [
      '“14,000” can be read in two ways. Write 14000 or 14.',
      ['With a decimal point: “14,000” means 14000', 'With a decimal comma: “14,000” means 14'],
    ],
  );
  const settled = await preview.submit('post:settle', { stock_convention: ',' });
  assert.equal(await imported(settled), ['A1|Tea|8.00|14', 'A2|Mug|12.00|6']);
  for (const file of [table('A1;Tea;8;2,500'), csv(`${HEAD}\nA1,Tea,8,"14,000"`)])
    assert.match(faults(await send(file))[0], 'two ways');

  await addArticle(app, 'A1');
  for (const file of ['s-instock.csv', csv('SKU,In stock\nA1,1\nA2,0')]) assert.is((await send(file)).state, 'columns');
  assert.is((await send(csv('SKU,In stock?,Stock\nA1,1,40'))).row('A1').value('stock'), '40');
});

test('a new code that is nearly a stored one is warned of', async () => {
  const { app, send } = await opened();
  for (const code of ['00171', 'TEA-1']) await addArticle(app, code);
  assert.match((await send('s-export-resaved.xlsx')).value('near-keys'), 'Line 2 would add “171” beside “00171”.');
  const text = (await send(table('tea 1;A;1;1', '"1""7\\1";B;1;1'))).value('near-keys');
  assert.equal(text.match(/“.*?”/g), ['“tea 1”', '“TEA-1”']);
});

test('a value given for a blank or missing column goes to new rows, and spares stored ones', async () => {
  const { app, send, imported } = await opened();
  await addArticle(app, 'A1', { name: 'Tea', price: 1, stock: 9 });
  const preview = await send(csv('code,name,stock\nA1,Green tea,\nA2,Mug,\nA3,Cup,4'));
  assert.is(preview.values.faulty, '3');
  assert.equal(Object.keys((await preview.submit('post:settle', { stock: '-1' })).errors), ['stock']);
  const settled = await preview.submit('post:settle', { stock: 0, price: '1,234.5', category: 'Kitchen' });
  assert.equal(await imported(await settled.submit('post:settle')), [
    'A1|Green tea|1.00|9',
    'A2|Mug|1234.50|0|Kitchen',
    'A3|Cup|1234.50|4|Kitchen',
  ]);
});

test('the sound rows can be imported alone, and the faulty ones downloaded, corrected and imported', async () => {
  const { app, send, imported } = await opened();
  const preview = await send(csv('SKU,Name,Price,Stock,Category,Note\nA2,=Mug,x,1,Kitchen,keep\nA1,Tea,1,1,Drinks,\n'));
  const expected =
    'Problem,Code,Name,Price,Stock,Category,Note\r\n"Line 2, Price, “x”: Enter a number.",A2,\'=Mug,x,1,Kitchen,keep\r\n';
  assert.equal([preview.actions.includes('post:confirm'), await downloaded(preview, 'get:faulty')], [false, expected]);
  const done = await preview.click('post:confirm-sound');
  assert.equal(
    [done.values.new, done.values.faulty, await app.db.any('select name from categories')],
    ['1', '1', [{ name: 'Drinks' }]],
  );
  const corrected = (await downloaded(done, 'get:faulty')).replace(',x,', ',2,');
  assert.equal(await imported(await send(csv(corrected))), ['A1|Tea|1.00|1|Drinks', 'A2|=Mug|2.00|1|Kitchen']);
});

test.run();
