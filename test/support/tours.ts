// Every state of the store and of the showcase, reached with markup typed into every field that takes text.
import showcase from '../../examples/showcase/config.ts';
import { signedIn } from './apps.ts';
import { addToCart, store } from './store.ts';

export const MARKUP = `"'><xss a=b>&lt;`;

async function* tourStore(app) {
  const visitor = await signedIn(app, { administrator: true, login: MARKUP });
  const shop = await visitor.open('/');
  yield* [
    shop,
    await shop.submit('get:init', { q: MARKUP }),
    await shop.click('get:cart'),
    await visitor.open('/orders'),
  ];
  yield await (await app.visitor().open('/account')).submit('post:sign-in', { login: MARKUP, password: MARKUP });
  yield await visitor.open('/account?action=preferences');

  await app.db.run('insert into categories (name) values ($1)', [MARKUP]);
  const { id: category } = await app.db.one('select max(id) as id from categories');
  const blank = await (await visitor.open('/articles')).click('get:add');
  const article = { code: MARKUP, name: MARKUP, price: 1, stock: 5, category, description: MARKUP };
  const list = await blank.submit('post:create', article);
  const [edit, other] = [await list.click('get:edit', { key: MARKUP }), await list.click('get:edit', { key: MARKUP })];
  await other.submit('post:update', { price: 2 });
  yield* [
    await blank.submit('post:create', { ...article, price: MARKUP }),
    list,
    edit,
    await edit.submit('post:update'),
  ];
  yield await list.submit('get:init', { q: MARKUP, priceMin: MARKUP, columns: ['description'] });
  yield await list.click('get:delete', { key: MARKUP });

  yield await visitor.open(`/shop?action=article&code=${encodeURIComponent(MARKUP)}`);
  await addToCart(visitor, 'TEA-112');
  yield await addToCart(visitor, MARKUP);
  const contact = await visitor.open('/checkout');
  const method = await contact.submit('post:contact', { name: MARKUP, email: 'a@example.com' });
  yield* [await contact.submit('post:contact', { name: MARKUP, email: MARKUP }), await method.submit('post:method')];
  const address = await method.submit('post:method', { method: 'deliver' });
  const review = await address.submit('post:address', { street: MARKUP, city: MARKUP, postcode: MARKUP });
  yield* [address, review, await visitor.open('/account?action=unfinished'), await review.click('post:place')];
  const orders = await visitor.open('/orders');
  const detail = await orders.click('get:detail');
  yield* [orders, detail, await detail.click('get:cancel')];
  yield* [await visitor.open('/nope'), await list.force('post:delete'), await visitor.open('/shop?action=article')];
}

async function* tourShowcase(app) {
  const visitor = app.visitor();
  for (const address of ['/forms', '/components']) {
    const first = await visitor.open(address);
    for (const name of first
      .zone('menu')
      .element.find('.flow-menu a')
      .toArray()
      .map(({ attribs }) => attribs['data-action'])) {
      const page = await first.click(name, { zone: 'menu', flow: address.slice(1) });
      if (address !== '/forms' || name === 'get:widgets') yield page;
      if (address !== '/forms') continue;
      const names = page
        .$('main')
        .find('input:not([type=hidden]), textarea, select')
        .toArray()
        .map(({ attribs }) => attribs.name);
      yield await page.submit(`post:${page.state}`, Object.fromEntries(names.map((field) => [field, MARKUP])));
    }
  }
  yield await (await visitor.open('/forms?action=widgets')).submit('post:widgets', { country: 'Peru', story: MARKUP });
  yield await (await visitor.open('/components?action=messages')).force('post:say', { kind: 'toast' });
  const typed = await visitor.open('/typed');
  yield* [typed, await typed.submit('post:check', { text: MARKUP })];
  const refused = await (await visitor.open('/upload')).submit('post:document', {
    document: new File(['a'], `${MARKUP}.txt`),
  });
  const review = await refused.submit('post:document', { caption: MARKUP });
  yield* [refused, review, await review.click('post:count')];
}

export const TOURS = { store: [store, tourStore], showcase: [showcase, tourShowcase] };

/** `FLOW/STATE` for every state that shows a page. */
export function statesOf({ flows }) {
  const names = (graph) => Object.entries(graph.states).flatMap(([name, { call }]) => (call ? names(call) : [name]));
  return Object.entries(flows).flatMap(([flow, graph]) => names(graph).map((state) => `${flow}/${state}`));
}

export async function collect(pages) {
  const all = [];
  for await (const page of pages) all.push(page);
  return all;
}
