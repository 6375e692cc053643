// Whether a step costs more in a run that holds more items.
import { median, rounded } from './stage.ts';
import { Browser } from './visitors.ts';

const SIZES = [10, 100];
const VISITORS = 8;

const linkIn = (page, pattern) => pattern.exec(page)[1].replaceAll('&amp;', '&');

/** A visitor whose run has so many items, and the address that opens the first of them. */
async function withItems(port, count) {
  const browser = new Browser(port, []);
  let page = await browser.go(linkIn(await browser.go('/'), /data-task="staff".*?href="([^"]+)"/s));
  for (let n = 1; n <= count; n++) {
    page = await browser.submit(await browser.submit(page, ''), `name=Sample+Person+${n}`);
    page = await browser.submit(page, `birth=1980-01-${String((n % 28) + 1).padStart(2, '0')}`);
  }
  if (page.match(/data-item="change"/g).length !== count) throw new Error(`Not a list of ${count}:\n${page}`);
  return { browser, first: linkIn(page, /href="([^"]+)" data-item="change"/) };
}

/** Each visitor goes through one item again and again. A step is a POST and the page that it leads to. */
async function round(visitors, seconds, withList) {
  let steps = 0;
  const started = performance.now();
  await Promise.all(
    visitors.map(async ({ browser, first }) => {
      let name = await browser.go(first);
      while (performance.now() - started < seconds * 1000) {
        const birth = await browser.submit(name, `name=Sample+Person+${++steps}`);
        if (withList) await browser.submit(birth, `birth=1980-02-${String((++steps % 28) + 1).padStart(2, '0')}`);
        if (withList) name = await browser.go(first);
      }
    }),
  );
  return (performance.now() - started) / steps;
}

export async function* itemsBenchmark(stage, { rounds, seconds }) {
  const { port } = await stage.handrail('test/bench/items', await stage.database());
  const crowds = [];
  for (const size of SIZES)
    crowds.push(await Promise.all(Array.from({ length: VISITORS }, () => withItems(port, size))));
  const table = {};
  for (const [title, withList] of [
    ['A step that leads to the next', false],
    ['A whole item, back to its list', true],
  ]) {
    const costs = SIZES.map(() => []);
    for (let n = 0; n <= rounds; n++)
      for (const [index, crowd] of crowds.entries()) costs[index].push(await round(crowd, seconds / 3, withList));
    // The first round warms up.
    const [few, many] = costs.map((all) => all.slice(1));
    table[title] = {
      'ms a step, 10 items': rounded(median(few)),
      'ms a step, 100 items': rounded(median(many)),
      '100 ÷ 10': rounded(median(many.map((cost, n) => cost / few[n]))),
    };
  }
  for (const { browser } of crowds.flat()) browser.close();
  yield [`Items in a run, ${VISITORS} visitors at a time`, table];
}
