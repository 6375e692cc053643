import { passwordAuth } from 'koa-handrail';
import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('a file changes the rows whose code is known, and adds the others', async () => {
  const app = await start(config);
  await app.db.run("insert into products (code, name, price) values ('T1', 'Sencha', 4)");
  const admin = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'ada', administrator: true }));

  const file = new File(['Name;SKU;Price\nSencha;T1;4,50\nAssam;T2;3,20'], 'prices.csv');
  const preview = await (await admin.open('/import')).submit('post:upload', { file });
  await preview.click('post:confirm');
  assert.equal(await app.db.any('select code, price from products order by code'), [
    { code: 'T1', price: '4.50' },
    { code: 'T2', price: '3.20' },
  ]);
});

test.run();
