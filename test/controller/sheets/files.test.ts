// The same table, saved in every ordinary way, and files that must be refused by name.

import iconv from 'iconv-lite';
import { action, field, flow, form, outcome, readSheet, refuse } from 'koa-handrail';
import readXlsx from 'read-excel-file/node';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import writeXlsx from 'write-excel-file/node';
import { appStarter, count, desk, probe, seen, signedIn } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';
import { zipped } from '../../support/sheets.ts';
import { addArticle, backOffice, csv, store, storedArticles, upload } from '../../support/store.ts';

const start = appStarter(test);

const TABLE = [
  ['Code', 'Name', 'Category', 'Price', 'Stock', 'Description'],
  ['007', 'Crème “brûlée” à 2 €', 'Thé', '1234.50', '1200', 'One, two; three\n"four"'],
  ['B', '12" ruler', '', '0.10', '0', ''],
];
const EXPECTED = [
  {
    code: '007',
    name: TABLE[1][1],
    category: 'Thé',
    price: '1234.50',
    stock: 1200,
    minimumStock: 0,
    description: TABLE[1][5],
  },
  { code: 'B', name: '12" ruler', category: null, price: '0.10', stock: 0, minimumStock: 0, description: null },
];

const delimited = (rows, separator = ',', end = '\n') =>
  rows
    .map((row) =>
      row
        .map((cell) => (/["\n]/.test(cell) || cell.includes(separator) ? `"${cell.replaceAll('"', '""')}"` : cell))
        .join(separator),
    )
    .join('\n')
    .replaceAll('\n', end) + end;
const withNumbers = (price, stock, small = '0.10') => [
  TABLE[0],
  TABLE[1].toSpliced(3, 2, price, stock),
  TABLE[2].with(3, small),
];
const workbook = (...sheets) => writeXlsx(sheets.map((data, index) => ({ data, sheet: `Sheet ${index}` }))).toBuffer();
const plain = delimited(TABLE);

const SAME = {
  comma: plain,
  'semicolon, CRLF': delimited(TABLE, ';', '\r\n'),
  'tab, CR': delimited(TABLE, '\t', '\r'),
  'sep= line': `\uFEFFsep=|\r\n${delimited(TABLE, '|')}`,
  'UTF-16 LE': iconv.encode(delimited(TABLE, '\t'), 'utf-16le', { addBOM: true }),
  'UTF-16 BE with no mark': iconv.encode(plain, 'utf-16be'),
  'Windows-1252': iconv.encode(plain, 'windows-1252'),
  'decomposed accents': plain.normalize('NFD'),
  'French headers in another order': delimited(
    [
      [' DÉSIGNATION ', 'référence', 'Categorie', 'Prix (€)', 'quantité', 'description'],
      ...TABLE.slice(1).map(([a, b, ...rest]) => [b, a, ...rest]),
    ],
    ';',
  ),
  'titles, extra columns and empty rows': `Stock list, May\nCode\n\n${delimited([['', 'Supplier', ...TABLE[0]], ['', 'X', ...TABLE[1]], Array(8).fill(''), ['', '', ...TABLE[2]]])}\n\n`,
  'a header again, and a separator at each end': delimited([TABLE[0], [...TABLE[1], ''], TABLE[0], [...TABLE[2], '']]),
  'bare quotation marks, kept zeros': plain.replace('"12"" ruler"', '12" ruler').replace('007', '="007"'),
  'French numbers': delimited(withNumbers('1\u202f234,50 €', '1 200', '0,1 €'), ';'),
  'English numbers': delimited(withNumbers('€1,234.50', '1,200')),
  'German numbers': delimited(withNumbers('1.234,5 EUR', '1.200', ',10'), ';'),
  'whole numbers with decimals': delimited(withNumbers('1234.5000', '1200.00')),
  XLSX: workbook(
    [['Notes']],
    [
      ['Stock list'],
      [],
      TABLE[0],
      [
        { value: 7, format: '000' },
        ...TABLE[1].slice(1, 3),
        { value: 1234.5, format: '#,##0.00 [$€-40C]' },
        1200,
        TABLE[1][5],
      ],
      ['B', '12" ruler', null, 0.3 - 0.2, 0],
    ],
  ),
};

test('every ordinary way of saving a table imports the same rows', async () => {
  const app = await start(store);
  const visitor = await signedIn(app);
  for (const [way, content] of Object.entries(SAME)) {
    const preview = await upload(visitor, csv(await content));
    assert.equal(
      [preview.state, preview.errors, preview.values.new],
      ['preview', {}, '2'],
      `${way}: ${preview.zone('content').text}`,
    );
    await preview.click('post:confirm');
    assert.equal(await storedArticles(app), EXPECTED, way);
    await app.db.run('delete from articles; delete from categories');
  }
});

test('a file that cannot be read is refused with its cause', async () => {
  const visitor = await signedIn(await start(store));
  const sound = await workbook(TABLE);
  for (const [content, cause] of [
    ['code,name\n', 'no rows'],
    [' \n,,\n', 'no rows'],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'XLS workbook'],
    [await zipped({ 'content.xml': '<a/>' }), 'Save it as XLSX or CSV'],
    ['<html><table></table></html>', 'Save it as XLSX or CSV'],
    [Buffer.from('89504e470d0a1a0a0000000d', 'hex'), 'not a table'],
    [sound.subarray(0, sound.length - 40), 'damaged or incomplete'],
    [`code,name\n\nA,${'x'.repeat(2 ** 20)}`, 'Line 3 is over a megabyte'],
    ['code,name\nA,One\nB,"Two\nC,Three\n', 'opened on line 3'],
    [
      Buffer.concat([Buffer.from('code,name\nA,Thé\n'), iconv.encode('B,Café', 'windows-1252')]),
      'Line 2 has characters that were damaged',
    ],
  ]) {
    const page = await upload(visitor, csv(content));
    assert.equal(
      [page.status, page.state, page.errors.file?.includes(cause)],
      [422, 'upload', true],
      `${cause}: ${page.errors.file}`,
    );
  }
});

test('a value with two readings, or none, is a fault that names its line, its column and its text', async () => {
  const visitor = await signedIn(await start(store));
  const faults = async (content) => {
    const page = await upload(visitor, csv(await content));
    assert.not(page.actions.includes('post:confirm'));
    return page.zone('faults').keys.map((line) => Object.values(page.zone('faults').row(line).values).join('|'));
  };
  const head = 'code,name,price,stock,description\n';
  assert.equal(
    await faults(
      `${head}A,"Two\nlines",1,1\n\nB,Bee,4,50,10,\nC,Sea,$3,1\nD,Dee,1.5,2.5\nb,Again,1,1\n1.23457E+12,Ean,1,1\nF,#N/A,1,1\nG,Gee,1.2E+03,1`,
    ),
    [
      '2|Name|Two\nlines|Keep this on one line.',
      '5||B | Bee | 4 | 50 | 10 | |This line has 6 values instead of 5. Put a value that holds the separator in quotation marks.',
      '6|Price|$3|Enter an amount in EUR, not in $.',
      '7|Stock|2.5|Enter a whole number.',
      '8|Code|b|Line 5 has this already.',
      '9|Code|1.23457E+12|The spreadsheet has shortened a long number. Format the column as text and type it again.',
      '10|Name|#N/A|The spreadsheet has an error here, or a formula that it has not calculated.',
      '11|Price|1.2E+03|A number with an exponent may have lost digits. Format the column as a number and save again.',
    ],
  );
  assert.match((await faults(`${head}A,Ay,1.250,1`))[0], '2|Price|1.250|“1.250” can be read in two ways');
  assert.match((await faults(`${head}A,Ay,"1,250",1\nB,Bee,1.5,1\nC,Sea,"1,5",1`))[0], 'two ways');
  const cells = [
    [{ value: new Date('2020-01-02'), format: 'dd/mm/yyyy' }, 'Ay', 1, 1],
    ['B', 'Bee', { value: 2, format: '"$"0.00' }, 1],
    ['C', 'Sea', 1.005, 1],
  ];
  assert.equal(
    (await faults(workbook([['code', 'name', 'price', 'stock'], ...cells]))).map((fault) => fault.slice(0, 40)),
    [
      '2|Code|2020-01-02|The spreadsheet has tu',
      '3|Price|2 $|Enter an amount in EUR, not ',
      '4|Price|1.005|Use at most 2 decimals.',
    ],
  );
});

test('rows and unpacked size are accepted at their limits, and refused by name beyond them', async () => {
  const sound = await workbook(TABLE);
  const visitor = await signedIn(await start(store, { limits: { importRows: 2, workbookBytes: 20_000 } }));
  assert.equal(
    [(await upload(visitor, csv(`Title\n${plain}`))).state, (await upload(visitor, csv(sound))).state],
    ['preview', 'preview'],
  );
  for (const [content, limit] of [
    [`${plain}C,Sea,,1,1,`, 'importRows'],
    [await zipped({ 'xl/workbook.xml': ' '.repeat(20_001) }), 'workbookBytes'],
  ]) {
    const page = await upload(visitor, csv(content));
    assert.equal([page.status, page.text.includes(`limit ${limit}`)], [413, true]);
  }
});

test('an export keeps formulas as text, is read by another library, and imports again unchanged', async () => {
  const app = await start(store, { sample: true });
  const names = ['=1+1', '+33 1', '-x', '@SUM(A1)', "'=quoted", "'plain", '="007"', 'a;b,"c"', '_x0041_ <&>', '😀'];
  for (const [index, name] of names.entries()) await addArticle(app, `00${index}`, { name, price: '1234.5' });
  await app.db.run("update articles set description = E'=A1\\n\\tB' where code = '000'");
  const visitor = await signedIn(app);
  const download = async (query, format) => {
    const address = (await visitor.open(`/articles?${query}`)).$(`[data-format=${format}]`).attr('href');
    const response = await fetch(app.url + address, {
      headers: { cookie: [...visitor.cookies].map((pair) => pair.join('=')).join('; ') },
    });
    assert.match(response.headers.get('content-disposition'), new RegExp(`articles-[\\d-]+\\.${format}`));
    return Buffer.from(await response.arrayBuffer());
  };
  const filtered = 'priceMin=1000&direction=desc';
  const lines = (await download(filtered, 'csv')).toString().split('\r\n');
  assert.equal(
    [lines.length, lines[0], lines[7], lines[10]],
    [
      12,
      '\uFEFFCode,Name,Category,Price,Stock,Minimum stock,Description',
      "003,'@SUM(A1),,1234.50,100,0,",
      `000,'=1+1,,1234.50,100,0,"'=A1\n\tB"`,
    ],
  );
  const [{ data }] = await readXlsx(await download(filtered, 'xlsx'));
  assert.equal([data.length, data[10]], [11, ['000', '=1+1', null, 1234.5, 100, 0, '=A1\n\tB']]);

  const all = String(await count(app, 'articles'));
  for (const query of ['lang=en', 'lang=fr']) {
    for (const format of ['csv', 'xlsx']) {
      const { values } = await upload(visitor, csv(await download(query, format)));
      assert.equal(
        [values.new, values.changed, values.unchanged, values.faulty],
        ['0', '0', all, '0'],
        `${query} ${format}`,
      );
    }
  }
});

test('a download that is abandoned gives its connection back', async () => {
  const app = await start(store, { limits: { connections: 2 } });
  await app.db.run(
    "insert into articles (code, name, price, stock, minimum_stock, description) select n, 'A', 1, 0, 0, (select string_agg(md5(n || '.' || m), '') from generate_series(1, 40) m) from generate_series(1, 15000) n",
  );
  const list = await backOffice(app);
  for (const format of ['csv', 'xlsx']) {
    const response = await fetch(app.url + list.$(`[data-format=${format}]`).attr('href'), {
      headers: { cookie: [...list.tab.visitor.cookies][0].join('=') },
    });
    const reader = response.body.getReader();
    await reader.read();
    const open = () =>
      count(
        app,
        "pg_stat_activity where datname = current_database() and query like '%batches_%' and xact_start is not null and pid <> pg_backend_pid()",
      );
    await until(async () => (await open()) === 1, 'the rows are being read');
    await reader.cancel();
    await until(async () => (await open()) === 0, 'the connection is free');
  }
});

test('dates take their order from the column, and words from any language', async () => {
  const row = form({ day: field.date(), paid: field.boolean(), size: field.choice({ options: ['yes', 'no'] }) });
  const read = action({
    form: form({ file: field.file() }),
    async run(context) {
      const { rows, error } = await readSheet(context, context.input.file, row);
      return error ? refuse({ file: error }) : outcome('done', { params: { rows } });
    },
  });
  const batch = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'page' }, 'post:read': { run: read, to: 'page' } },
    states: { page: { show: probe(), allow: ['post:read'] } },
  });
  const page = await (await start(desk({ batch }, { locales: ['en', 'fr'] }))).visitor().open('/');
  const send = (text) => page.submit('post:read', { file: csv(text) });
  assert.equal(seen(await send('01/02/2020;oui;Non\n13/02/2020;;yes\n1 août 2020;x;OUI'), 'params').rows, [
    { day: '2020-02-01', paid: true, size: 'no' },
    { day: '2020-02-13', paid: false, size: 'yes' },
    { day: '2020-08-01', paid: true, size: 'yes' },
  ]);
  assert.is(seen(await send('size,day\nno,01/02/2020\nno,02/13/2020'), 'params').rows[0].day, '2020-01-02');
  assert.match(
    (await send('01/02/2020,no,no')).errors.file,
    'Line 1, Day, “01/02/2020”: “01/02/2020” could have the day or the month first.',
  );
});

test.run();
