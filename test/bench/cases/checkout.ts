import { addressOfArticle, store } from './store.ts';

const MAILS = {
  handrail: "(select id, input as mail from handrail.jobs where name = 'handrail:mail') mails",
  koa: 'outbox',
};

export default {
  ...store,
  title: "The store's checkout, from an article to the receipt",
  async journey(browser, { side, seat, turn }) {
    // A new customer, at an address of their own, since mail is limited for each client.
    browser.cookies.clear();
    browser.headers = `X-Forwarded-For: 10.${seat}.${(turn >> 8) & 255}.${turn & 255}\r\n`;
    const email = `customer${seat}x${turn}@example.com`;
    let page = await browser.go(addressOfArticle(side, 10 * (seat + 16 * (turn % 12)) + 1));
    page = await browser.press(page, 'add', { quantity: 2 });
    page = await browser.follow(page, 'href="/checkout');
    page = await browser.press(page, 'contact', { name: 'Ada Example', email });
    page = await browser.press(page, 'method', { method: 'deliver' });
    page = await browser.press(page, 'address', { street: '1 Sample Street', city: 'Exampleton', postcode: 'EX1 1AA' });
    browser.expect(await browser.press(page, 'place'), `We are sending a confirmation to ${email}`);
  },
  writes: (side) => [
    "select to_jsonb(orders) - 'placed_at' as stored from orders order by number",
    'select * from order_lines order by order_number, position',
    'select id, stock, version from articles order by id',
    'select article_id, amount, cause, order_number from stock_movements order by 1, id',
    `select action from ${side === 'handrail' ? 'handrail.journal' : 'journal'} order by id`,
    `select mail #>> '{to,address}' as recipient, mail ->> 'subject' as subject,
            regexp_replace(mail ->> 'text', '\\s', '', 'g') as text,
            regexp_replace(mail ->> 'html', '<head>.*</head>|<[^>]*>|\\s', '', 'g') as html
     from ${MAILS[side]} order by id`,
  ],
  count: (side) => `select least((select count(*) from orders), (select count(*) from ${MAILS[side]})) as count`,
};
