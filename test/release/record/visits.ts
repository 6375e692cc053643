// Visitors who stop halfway. Each is left with their cookies, and the requests that their open pages would send.
import { passwordAuth } from 'koa-handrail';
import { ADDRESS, CLAIMANT, CONTACT, PASSWORD, scan, signIn, walk } from '../steps.ts';

const reload = (page) => ({ method: 'GET', address: page.address });
const linkOf = (page, selector) => ({ method: 'GET', address: page.$(selector).attr('href') });
const left = (page, requests) => ({
  cookies: page.tab.visitor.cookies,
  requests: { reload: reload(page), ...requests },
});

/** A call of the API that has been answered once already. */
async function called(app, page, address, body) {
  const token = (await page.submit('post:create-token', { purpose: 'Nightly' })).value('token');
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json', 'idempotency-key': 'once' };
  const request = { method: 'POST', address, body: JSON.stringify(body), headers };
  await app.visitor().fetch(request);
  return { cookies: [], requests: { again: request } };
}

export async function visitStore(app) {
  await app.db.run(`insert into categories (name) values ('Tea');
    insert into articles (code, name, price, stock, minimum_stock, category_id)
    select code, 'Article ' || code, 2.50, 100, 0, 1 from unnest('{BUY,DELETE,EDIT,IMPORT,SQL,STALE}'::text[]) code;
    insert into articles (code, name, price, stock, minimum_stock)
    select 'PAGE' || n, 'Filler', 1, 0, 0 from generate_series(10, 61) n`);
  for (const user of [
    { login: 'admin', administrator: true },
    { login: 'Clerk', rights: ['articles.view'] },
  ])
    await passwordAuth.createUser(app.db, { ...user, password: PASSWORD });

  const article = (visitor) => visitor.open('/shop?action=article&code=BUY');
  const cart = (visitor = app.visitor()) => walk(article(visitor), ['add', { quantity: 2 }]);
  const checkout = async (...steps) => walk((await cart()).tab.open('/checkout'), ...steps);
  const [contact, deliver, address] = [
    ['contact', CONTACT],
    ['method', { method: 'deliver' }],
    ['address', ADDRESS],
  ];
  const admin = async (path) => (await signIn(app.visitor(), 'admin')).open(path);
  const inRow = async (action, key) => (await admin(`/articles?q=${key}`)).click(action, { key });

  const looked = await article(app.visitor());
  const anonymous = await cart();
  const clerk = await cart(await signIn(app.visitor(), 'clerk'));
  await walk(clerk.tab.visitor.open('/account?action=preferences'), ['theme', { theme: 'dark' }]);
  const leaver = await (await signIn(app.visitor(), 'clerk')).open('/articles');
  const signedOut = { ...left(leaver), cookies: [...leaver.tab.visitor.cookies] };
  await leaver.click('post:sign-out');
  const asked = await app.visitor().open('/articles?q=EDIT');

  const first = await checkout();
  const middle = await checkout(contact);
  const inSubflow = await checkout(contact, deliver);
  const review = await checkout(contact, deliver, address);
  const changing = await (await checkout(contact, deliver, address)).change('name');
  const ordered = await checkout(contact, deliver, address);
  const receipt = await ordered.click('post:place');

  const edit = await inRow('get:edit', 'EDIT');
  const stale = await inRow('get:edit', 'STALE');
  const deletion = await inRow('get:delete', 'DELETE');
  const list = await admin('/articles?q=PAGE&sort=code&direction=desc');
  const file = new File(['code,name,price,stock,category\nIMPORT,Imported,3,7,Tea\nNEW,Crème,4,1,Pantry'], 'a.csv');
  const preview = await walk(admin('/import'), ['upload', { file }]);
  const statement = await walk(admin('/sql'), ['run', { query: "update articles set stock = 5 where code = 'SQL'" }]);
  const creation = await (await admin('/categories')).click('get:add');
  const created = await creation.submit('post:create', { name: 'Once' });
  // The answer to this one is lost before its redirect is followed, so its notice has not been shown.
  const unseen = creation.prepare('post:create', { name: 'Unseen' });
  const cookie = [...creation.tab.visitor.cookies].map((pair) => pair.join('=')).join('; ');
  const lost = await fetch(app.url + unseen.address, { ...unseen, headers: { cookie }, redirect: 'manual' });

  return {
    looker: left(looked, { add: looked.prepare('post:add', { quantity: 3 }) }),
    anonymous: left(anonymous, { remove: anonymous.prepare('post:remove') }),
    french: left(await app.visitor().open('/shop?lang=fr')),
    clerk: left(clerk, { signOut: clerk.prepare('post:sign-out') }),
    signedOut,
    signingIn: left(asked, { signIn: asked.prepare('post:sign-in', { login: 'clerk', password: PASSWORD }) }),
    firstStep: left(first, { next: first.prepare('post:contact', CONTACT) }),
    middleStep: left(middle, { next: middle.prepare('post:method', deliver[1]) }),
    inSubflow: left(inSubflow, {
      next: inSubflow.prepare('post:address', ADDRESS),
      back: inSubflow.prepare('post:back', { street: 'Half typed' }),
    }),
    review: left(review, { next: review.prepare('post:place'), change: linkOf(review, '[data-change=city]') }),
    changing: left(changing, { next: changing.prepare('post:contact', { name: 'Changed' }) }),
    finished: left(receipt, { again: ordered.prepare('post:place'), earlier: reload(ordered) }),
    editor: left(edit, { save: edit.prepare('post:update', { name: 'Edited' }) }),
    staleEditor: left(stale, { save: stale.prepare('post:update', { name: 'Mine' }) }),
    deleter: left(deletion, { confirm: deletion.prepare('post:delete') }),
    pager: left(list, {
      next: linkOf(list, 'a[rel=next]'),
      edit: linkOf(list, '[data-key=PAGE61] [data-action="get:edit"]'),
    }),
    importer: left(preview, { confirm: preview.prepare('post:confirm') }),
    console: left(statement, { confirm: statement.prepare('post:confirm') }),
    creator: left(created, {
      again: creation.prepare('post:create', { name: 'Once' }),
      redirect: { method: 'GET', address: lost.headers.get('location') },
    }),
    program: await called(app, await admin('/account?action=tokens'), '/api/categories', [{ name: 'By program' }]),
  };
}

export async function visitOffice(app) {
  for (const login of ['saver', 'program']) await passwordAuth.createUser(app.db, { login, password: PASSWORD });
  const open = (path) => app.visitor().open(path);
  const [person, proof, bank] = [
    ['person', CLAIMANT],
    ['proof', { scan: scan(), title: 'Receipt' }],
    ['bank', { bank: 'North' }],
  ];
  const untitled = { scan: scan() };

  const away = await walk(open('/memo'), ['leave', { subject: 'Half a thought', pages: 'many' }]);
  const pending = await walk(open('/tray'), ['scan', untitled]);
  const pendingInRun = await walk(open('/claim'), person, ['proof', untitled]);
  const accepted = await walk(open('/claim'), person, proof, bank);
  const drafted = await walk(open('/claim'), person, proof, ['back', { bank: 'Nor' }]);
  const saver = await signIn(app.visitor(), 'saver');
  const saved = await walk(saver.open('/claim'), person, proof, bank, ['save-for-later', { holder: 'Zo' }]);
  const tray = await open('/tray');
  await tray.submit('post:scan', proof[1]);
  const tokens = await (await signIn(app.visitor(), 'program')).open('/account?action=tokens');

  return {
    away: left(away, { return: away.prepare('post:return') }),
    keeper: left(await walk(open('/tray'), ['set-aside'])),
    pending: left(pending, { next: pending.prepare('post:scan', { title: 'Receipt' }) }),
    pendingInRun: left(pendingInRun, { next: pendingInRun.prepare('post:proof', { title: 'Receipt' }) }),
    accepted: left(accepted, { next: accepted.prepare('post:holder', { holder: 'Zoé' }) }),
    drafted: left(drafted, { next: drafted.prepare('post:proof') }),
    saver: left(saved),
    uploader: left(tray, { again: tray.prepare('post:scan', proof[1]) }),
    program: await called(app, tokens, '/api/memo', { subject: 'By program', pages: 1 }),
  };
}
