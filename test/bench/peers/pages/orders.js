// Pricing a cart, and placing its order.
import { db, views } from './site.js';

export async function priceCart(tx, cart) {
  const lines = await tx.any(
    `select id, code, name, quantity, price, stock, price * quantity as amount, sum(price * quantity) over () as total
     from rows from (json_to_recordset($1:json) as (id integer, quantity integer))
       with ordinality as line (id, quantity, position)
     join articles using (id) order by position`,
    [cart],
  );
  const terms = lines.map(({ id, quantity, price }) => `${id}:${quantity}:${price}`).join();
  return { lines, total: lines[0]?.total, terms };
}

export async function findOrder(tx, number) {
  const order = await tx.one('select * from orders where number = $1', [number]);
  const lines = 'select *, price * quantity as amount from order_lines where order_number = $1 order by position';
  return { ...order, lines: await tx.any(lines, [number]) };
}

export const note = (tx, run, action) => tx.none('insert into journal (run, action) values ($1, $2)', [run, action]);

/** Anyone can type anyone's address, so mail is counted for its client and for its address. */
async function queueConfirmation(tx, order, client) {
  const [fromClient, toAddress] = await tx.any(
    `insert into mail_counts as old select unnest($1), 1, now() + interval '1 hour'
     on conflict (who) do update set
       count = case when old.until > now() then old.count + 1 else 1 end,
       until = case when old.until > now() then old.until else excluded.until end
     returning count`,
    [[client, order.email.toLowerCase()]],
  );
  if (fromClient.count > 1000 || toAddress.count > 20) return false;
  const [html, text] = ['html', 'text'].map((kind) => views.render(`store/mail-${kind}.njk`, { order }));
  const mail = { to: { address: order.email }, subject: `Your order ${order.number}`, html, text };
  await tx.none('insert into outbox (mail) values ($1)', [mail]);
  return true;
}

/** Gives nothing if a price has changed since the review, or if the stock has run short. */
export const placeOrder = ({ cart, checkout: { run, contact, method, address } }, reviewed, client) =>
  db.tx(async (tx) => {
    await tx.any('select from articles where id = any ($1) order by id for no key update', [cart.map(({ id }) => id)]);
    const { lines, total, terms } = await priceCart(tx, cart);
    if (terms !== reviewed || lines.some(({ stock, quantity }) => stock < quantity)) return undefined;
    const details = { street: null, city: null, postcode: null, ...contact, ...method, total };
    const order = await tx.one(
      `insert into orders (name, email, method, street, city, postcode, total, placed_at)
       values ($(name), $(email), $(method), $(street), $(city), $(postcode), $(total), now()) returning *`,
      method.method === 'deliver' ? { ...details, ...address } : details,
    );
    await tx.any(
      `insert into order_lines (order_number, position, article_id, code, name, price, quantity)
       select $1, * from json_to_recordset($2:json)
         as (position integer, id integer, code text, name text, price numeric, quantity integer);
       select explain_stock('sale', $1);
       update articles set stock = stock - quantity from order_lines where order_number = $1 and article_id = articles.id`,
      [order.number, lines.map((line, index) => ({ ...line, position: index + 1 }))],
    );
    await note(tx, run, 'post:place');
    return { number: order.number, isMailed: await queueConfirmation(tx, { ...order, lines }, client) };
  });
