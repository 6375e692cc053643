// One contract, kept by the repository itself and by a third-party client that knows only the OpenAPI document.

import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { passwordAuth } from 'koa-handrail';
import { OpenAPIClientAxios } from 'openapi-client-axios';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { articles, categories } from '../../../db/tables.ts';
import { caller, tokenOf } from '../../support/api.ts';
import { appStarter, count, rejection, snapshot } from '../../support/apps.ts';
import { store, unbalanced } from '../../support/store.ts';

const start = appStarter(test);
const TABLES = { articles, categories };
const article = (code, more = {}) => ({ code, name: `Article ${code}`, price: '1.50', stock: 3, ...more });

function local(app) {
  const related = (name, wanted) => ({
    with: wanted ? (name === 'articles' ? { category: categories } : { articles }) : {},
  });
  const repository = (name) => ({
    find: (ids, whole) => TABLES[name].find(app.db, ids, related(name, whole)),
    named: (names, whole) => TABLES[name].named(app.db, names, related(name, whole)),
    list: ({ q, priceMin, ...query }) =>
      TABLES[name].list(app.db, { search: q, where: { price: { min: priceMin } }, ...query }),
    save: (rows) => TABLES[name].save(app.context(), rows, related(name, true)),
    remove: (rows) => TABLES[name].remove(app.db, rows),
  });
  const failure = async (promise) => {
    const { reason, problems } = await rejection(promise);
    return [reason, ...problems.map(({ item, field, name }) => `${item}${field ? `/${field}` : ''} ${name}`)];
  };
  return { articles: repository('articles'), categories: repository('categories'), failure };
}

async function remote(app) {
  const token = await tokenOf(app, await passwordAuth.createUser(app.db, { login: 'client', administrator: true }));
  const definition = (await caller(app)('openapi.json')).body;
  const api = new OpenAPIClientAxios({
    definition: structuredClone(definition),
    axiosConfigDefaults: {
      baseURL: app.url + definition.servers[0].url,
      proxy: false,
      headers: { authorization: `Bearer ${token}` },
    },
  });
  const client = await api.init();
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(definition, 'api');
  // Every answer must also be what the document says it is.
  const checked = (operation, { status, headers, data }) => {
    const { path, method } = api.getOperation(operation);
    const place = [
      'paths',
      path,
      method,
      'responses',
      status,
      'content',
      headers['content-type'].split(';')[0],
      'schema',
    ];
    const $ref = `api#/${place.map((part) => encodeURIComponent(String(part).replaceAll('/', '~1'))).join('/')}`;
    assert.ok(ajv.validate({ $ref }, data), ajv.errorsText());
    return data;
  };
  const call = (operation, ...args) =>
    client[operation](...args).then(
      (response) => checked(operation, response),
      (error) => Promise.reject(checked(operation, error.response)),
    );
  const repository = (Name, relation) => ({
    find: (id, whole) => call(`read${Name}`, { id, with: whole ? [relation] : [] }),
    named: (name, whole) => call(`read${Name}`, { name, with: whole ? [relation] : [] }),
    list: (query) => call(`list${Name}`, query),
    save: (rows) => call(`save${Name}`, null, rows),
    remove: (rows) => call(`delete${Name}`, null, rows),
  });
  const failure = async (promise) => {
    const { code, status, errors } = await rejection(promise);
    assert.is(status, { invalid: 422, missing: 404 }[code] ?? 409);
    return [code, ...errors.map(({ pointer, name }) => `${pointer} ${name}`)];
  };
  return { articles: repository('Articles', 'category'), categories: repository('Categories', 'articles'), failure };
}

test('a third-party validator accepts the OpenAPI 3.1 document, and not a broken copy of it', async () => {
  const { body } = await caller(await start(store))('openapi.json');
  const validator = new Validator();
  assert.equal([await validator.validate(structuredClone(body)), validator.version], [{ valid: true }, '3.1']);
  assert.is((await validator.validate({ ...body, info: {} })).valid, false);
});

for (const [way, connect] of Object.entries({ locally: local, 'through the API': remote })) {
  const contract = (name, handler) =>
    test(`${way}: ${name}`, async () => {
      const app = await start(store);
      await handler(await connect(app), app);
    });

  contract(
    'rows are saved with their children, and read by keys or names, short or whole',
    async ({ articles, categories }) => {
      const saved = await categories.save([
        { name: 'Thé', articles: [article('B'), article('007', { price: 0.1 })] },
        { name: 'Empty' },
      ]);
      assert.equal(saved, [
        {
          id: 1,
          version: 1,
          articles: [
            { id: 1, version: 1 },
            { id: 2, version: 1 },
          ],
        },
        { id: 2, version: 1 },
      ]);
      const [second, first] = await articles.find([2, 1]);
      assert.equal(second, {
        id: 2,
        version: 1,
        ...article('007'),
        category: 1,
        price: '0.10',
        minimumStock: 0,
        description: null,
      });
      assert.equal(await articles.named(['b'], true), [{ ...first, category: { id: 1, version: 1, name: 'Thé' } }]);
      assert.equal(await categories.named(['empty', 'THÉ'], true), [
        { id: 2, version: 1, name: 'Empty', articles: [] },
        { id: 1, version: 1, name: 'Thé', articles: [first, second] },
      ]);
    },
  );

  contract(
    'a save mixes new and changed rows, and changes only what it names',
    async ({ articles, categories }, app) => {
      await categories.save([{ name: 'One', articles: [article('A', { description: 'Kept' }), article('B')] }]);
      const [a, b] = await articles.find([1, 2]);
      const keys = await articles.save([article('A'), { id: 1, version: 1, code: 'OLD', category: null }, b]);
      assert.equal(keys, [
        { id: 3, version: 1 },
        { id: 1, version: 2 },
        { id: 2, version: 1 },
      ]);
      assert.equal(await articles.find([1]), [{ ...a, code: 'OLD', category: null, version: 2 }]);
      await categories.save([{ name: 'Two', articles: [{ id: 2, version: 1 }] }]);
      assert.equal([(await articles.find([2], true))[0].category.name, await unbalanced(app)], ['Two', []]);
    },
  );

  contract(
    'missing, stale, duplicate and invalid are distinct, name the item, and store nothing',
    async ({ articles, categories, failure }, app) => {
      await categories.save([{ name: 'One', articles: [article('A'), article('B')] }]);
      await app.db.run("update articles set stock = 2 where code = 'B'");
      const before = await snapshot(app);
      const fine = [article('NEW'), { id: 1, version: 1, name: 'Changed' }];
      const many = Array.from({ length: 40 }, (_, index) => article(`N${index}`));
      for (const [promise, expected] of [
        [() => articles.find([1, 9]), ['missing', '/1 9']],
        [() => articles.named(['nope', 'A']), ['missing', '/0 nope']],
        [() => articles.save([...fine, { id: 9, version: 1 }]), ['missing', '/2 9']],
        [() => articles.save([...fine, article('C', { category: 9 })]), ['missing', '/2/category C']],
        [() => articles.save([...fine, { id: 2, version: 1, stock: 3 }]), ['stale', '/2 B']],
        [() => articles.save([...many, article('n7'), ...fine]), ['duplicate', '/40/code n7']],
        [() => articles.save([...fine, fine[1]]), ['duplicate', '/2/id A']],
        [
          () => categories.save([{ name: 'Two', articles: [article('C'), article('a')] }]),
          ['duplicate', '/0/articles/1/code a'],
        ],
        [
          () =>
            articles.save([
              article('C', { price: '1.234', stock: '3' }),
              ...fine,
              { code: 'D', name: '\ud800', price: '1,5', stock: 1, colour: 1 },
            ]),
          ['invalid', '/0/stock C', '/0/price C', '/3/price D', '/3/colour D', '/3/name D'],
        ],
        [() => articles.save([{ id: 1, name: 'No version' }]), ['invalid', '/0/version 1']],
        [() => articles.remove([{ id: 1 }, { id: 9 }]), ['missing', '/1 9']],
        [() => articles.remove([{ id: 1 }, { id: 2, version: 1 }]), ['stale', '/1 B']],
        [() => categories.remove([{ id: 1 }]), ['referenced', '/0 One']],
      ])
        assert.equal(await failure(promise()), expected);
      assert.equal(await snapshot(app), before);
      await articles.remove([{ id: 1 }, { id: 2, version: 2 }]);
      assert.is(await count(app, 'articles'), 0);
    },
  );

  contract('a list is filtered, sorted and paged', async ({ articles }) => {
    await articles.save(
      Array.from({ length: 9 }, (_, index) =>
        article(`C${index}`, { name: index % 2 ? 'Œuf à la crème' : 'Other', price: index }),
      ),
    );
    const query = { q: 'CREME oeuf', priceMin: '2', sort: 'price', direction: 'desc', size: 2 };
    const first = await articles.list(query);
    const second = await articles.list({ ...query, page: first.next });
    assert.equal(
      [first.count, [...first.rows, ...second.rows].map(({ code }) => code), second.next ?? null],
      [3, ['C7', 'C5', 'C3'], null],
    );
  });
}

test.run();
