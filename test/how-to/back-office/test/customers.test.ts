import { passwordAuth } from 'koa-handrail';
import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('an edit is saved, unless another program has changed the row meanwhile', async () => {
  const app = await start(config);
  await app.db.run("insert into crm.customers (company_name, plan) values ('Acme', 'free')");
  const rights = ['customers.view', 'customers.update'];
  const ada = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'ada', rights }));
  const edit = await (await ada.open('/customers')).click('get:edit');

  await app.db.run("update crm.customers set plan = 'paid'");
  const conflict = await edit.submit('post:update', { name: 'Acme Ltd' });
  assert.is(conflict.state, 'conflict');

  await conflict.submit('post:update');
  assert.equal(await app.db.any('select company_name, plan from crm.customers'), [
    { company_name: 'Acme Ltd', plan: 'paid' },
  ]);
});

test.run();
