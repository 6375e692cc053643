import { join } from 'node:path';
import { ROOT } from '../../support/processes.ts';

const journalOf = (side) => (side === 'handrail' ? 'handrail.journal' : 'journal');

async function reachTasks(browser, { side, seat, db }) {
  const email = `applicant${seat}@example.com`;
  if (side !== 'handrail') return browser.go(`/apply?email=${email}`);
  const asked = await browser.press(await browser.go('/apply'), 'eligible', { adult: 'yes' });
  const page = await browser.press(asked, 'email', { email });
  const { text } = await db.one(
    "select input ->> 'text' as text from handrail.jobs where input #>> '{to,address}' = $1",
    [email],
  );
  return browser.press(page, 'code', { code: /^\d{6}$/m.exec(text)[0] });
}

async function givePerson(browser, page, name, { side, turn }) {
  const part = side === 'handrail' ? 'birth.' : '';
  const birth = { [`${part}day`]: 1 + (turn % 28), [`${part}month`]: 3, [`${part}year`]: 1990 };
  return browser.press(await browser.press(page, 'name', { name }), 'birth', birth);
}

const addPerson = async (browser, list, name, visitor) =>
  givePerson(browser, await browser.press(list, 'add'), name, visitor);

/** Gives new answers in the first two tasks, and opens the list of staff. */
async function reachStaff(browser, tasks, visitor) {
  const { turn } = visitor;
  let page = await givePerson(browser, await browser.follow(tasks, 'data-task="applicant"'), `Ada ${turn}`, visitor);
  page = await browser.follow(page, 'data-task="stall"');
  page = await browser.press(page, 'goods', { goods: turn % 2 ? 'crafts' : 'clothes' });
  page = await browser.press(page, 'pitch', { pitch: 1 + (turn % 250) });
  return browser.follow(page, 'data-task="staff"');
}

export default {
  root: join(ROOT, 'examples/licence'),
  peer: 'licence',
  title: "The licence's tasks and items",
  async arrive(browser, visitor) {
    let list = await reachStaff(browser, await reachTasks(browser, visitor), visitor);
    for (const name of ['Ben', 'Cleo', 'Dev']) list = await addPerson(browser, list, name, visitor);
    await browser.press(list, 'done');
    visitor.tasks = browser.address;
  },
  /** Goes through all three tasks, replaces one of three staff, and checks the answers. */
  async journey(browser, visitor) {
    const name = `Helper ${visitor.turn}`;
    let page = await reachStaff(browser, await browser.go(visitor.tasks), visitor);
    page = await addPerson(browser, page, name, visitor);
    page = await browser.press(await browser.follow(page, 'data-item="remove"'), 'remove');
    page = await browser.press(await browser.press(page, 'done'), 'continue');
    browser.expect(page, name);
  },
  // Each side stores the answers in its own way. The last page shows them all.
  writes: (side) => [
    `select action from ${journalOf(side)} where action not in ('post:eligible', 'post:email', 'post:code') order by id`,
  ],
  count: (side) => `select count(*) from ${journalOf(side)} where action = 'post:continue'`,
};
