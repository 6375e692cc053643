import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count } from '../support/apps.ts';
import { addArticle, addToCart, store, toReview } from '../support/store.ts';

const start = appStarter(test);

test("an order is confirmed by one mail, in the buyer's language, with what was bought", async () => {
  const app = await start(store);
  await addArticle(app, 'TEA', { name: 'Thé <vert>', price: 1200.5 });
  await addArticle(app, 'GONE', { stock: 0 });
  const visitor = app.visitor({ 'accept-language': 'fr' });
  await addToCart(visitor, 'TEA', 2);
  await addToCart(visitor, 'GONE');
  const review = await toReview(visitor, { method: 'deliver' });
  assert.equal(await app.inbox(), []);
  const [receipt] = await review.submitTogether(3, 'post:place');
  assert.match(receipt.text, 'Nous envoyons une confirmation à buyer@example.com.');

  const [{ to, subject, text }, ...others] = await app.inbox();
  assert.equal([to, subject, others], ['buyer@example.com', `Votre commande ${receipt.value('number')}`, []]);
  assert.match(text, /^Thé <vert> +1\s200,50\s€ +2 +2\s401,00\s€$/m);
  assert.match(text, '1 Sample Street\nEX1 Exampleton');
  assert.not.match(text, 'GONE');
});

test('too much mail for an address stops no order, and the receipt says that none is sent', async () => {
  const app = await start(store, { limits: { mailsPerAddress: 1 } });
  await addArticle(app, 'TEA');
  const visitor = app.visitor();
  const order = async () => {
    await addToCart(visitor, 'TEA');
    return (await toReview(visitor)).submit('post:place');
  };
  await order();
  assert.match((await order()).text, 'no confirmation goes to buyer@example.com');
  assert.equal([await count(app, 'orders'), (await app.inbox()).length], [2, 1]);
});

test.run();
