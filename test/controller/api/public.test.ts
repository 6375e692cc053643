import { action, flow, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { caller } from '../../support/api.ts';
import { appStarter, desk } from '../../support/apps.ts';

const start = appStarter(test);
const auth = { users: passwordAuth.users };
const bare = { run: action({ run() {} }), returns: {} };
const main = flow({ entry: ['get:init'], actions: { 'get:init': { to: 'home' } }, states: { home: {} } });
const operations = {
  'get:forgotten': bare,
  'post:forgotten': { ...bare, right: [] },
  'post:meant': { ...bare, public: true },
  'get:guarded': { ...bare, right: 'signed-in' },
};
const found = (kind, rest) =>
  checkApplication(desk({ main }, rest), false)[kind].flatMap(({ id, path }) =>
    path.startsWith('api') ? `${id} ${path}` : [],
  );

test('anyone can call an operation with no right', async () => {
  const call = caller(await start(desk({ main }, { auth, api: { operations } })));
  const answers = [
    await call('forgotten'),
    await call('forgotten', {}),
    await call('meant', {}),
    await call('guarded'),
  ];
  assert.equal(
    answers.map(({ status }) => status),
    [200, 200, 200, 401],
  );
});

test('where people sign in, that is a warning unless it is said to be public', () => {
  assert.equal(found('warnings', { auth, api: { operations } }), [
    'public-operation api.operations.get:forgotten',
    'public-operation api.operations.post:forgotten',
  ]);
  assert.equal(found('findings', { auth, api: { operations } }), []);
  assert.equal(found('warnings', { api: { operations: { 'get:open': bare } } }), []);
  assert.equal(
    found('findings', { auth, api: { operations: { 'get:both': { ...bare, public: true, right: 'signed-in' } } } }),
    ['conflicting-keys api.operations.get:both.public'],
  );
});

test.run();
