// A race is fair only if both sides show the same pages and make the same writes.
import { deepStrictEqual } from 'node:assert';
import { load } from 'cheerio';

const MOMENT = /\w{3} \d+, \d{4}, \d+:\d\d\s[AP]M/g;

/** The words of a page, what can be pressed, and what its controls hold. Markup and spacing may differ. */
function contentOf(page) {
  const $ = load(Buffer.from(page, 'latin1').toString());
  $('[hidden], script, input[type=hidden]').remove();
  const squeezed = (element) => $(element).text().replace(MOMENT, 'a moment').replace(/\s/g, '');
  return {
    // In short pieces, so that a difference is easy to find.
    text: squeezed('body').match(/.{1,100}/g),
    pressable: [...$('a[href], button')].map(squeezed),
    controls: [...$('input, select, textarea')].map((control) => [$(control).val() ?? '', $(control).is('[checked]')]),
  };
}

/** Takes one journey on each side, and throws if what they showed or wrote differs. */
export async function checkAlike({ title, writes }, entrants) {
  const seen = [];
  for (const { side, db, takeOne } of entrants) {
    const pages = (await takeOne()).map(contentOf);
    const rows = [];
    for (const query of writes?.(side) ?? []) rows.push(await db.any(query));
    if (rows.some(({ length }) => length === 0)) throw new Error(`${title}: ${side} has not written everything`);
    seen.push({ pages, rows });
  }
  try {
    deepStrictEqual(seen[0], seen[1]);
  } catch ({ message }) {
    throw new Error(
      `${title}: Handrail (+) and Koa (-) do not do the same. Bring test/bench/peers/pages into line.\n${message}`,
    );
  }
}
