// Licences are applied for, paid and decided while servers, workers and PostgreSQL are killed at random.
// The payment provider repeats itself, and the mail server fails at times.

import { setTimeout as sleep } from 'node:timers/promises';
import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startEmbedded } from '../../controller/database/embedded/launch.ts';
import { Pool } from '../../controller/database/pool.ts';
import { referenceOf } from '../../controller/runs/current-run.ts';
import {
  addStaff,
  deliver,
  paymentOf,
  toReview,
  toTasks,
  WEBHOOK_SECRET,
} from '../../examples/licence/test/journey.ts';
import { times } from '../support/apps.ts';
import { crashPostgres, PatientVisitor, shuffledFaults, startProxy } from '../support/crashes.ts';
import { IS_LONG, SEED, seeded } from '../support/faults.ts';
import { sandbox, until as untilWithin } from '../support/processes.ts';
import { startSmtp } from '../support/smtp.ts';

const { folder, serve } = sandbox(test);
const KILLS = Number(process.env.KILLS ?? (IS_LONG ? 200 : 2));
const CRASHES = Math.ceil(KILLS / 10);
const APPLICANTS = 3;
const APPLICATION = 'test/fixtures/licence';
const PASSWORD = 'a long password';
/** How each process is started. They are killed in turn, so the short test has only the first two. */
const ROLES = [
  { command: 'work' },
  { command: 'start' },
  { command: 'work' },
  { command: 'start', WORKERS: 'off' },
].slice(0, KILLS);

// Whatever is waited for may need a process to start first.
const until = (holds, what) => untilWithin(holds, what, 90);

/** Each accepted step orders a job in its own transaction. */
const TALLY_EACH_STEP = `
  create table steps (id serial);
  create table tallies (step integer);
  create function order_tally() returns trigger language plpgsql as $$
  declare step integer;
  begin
    insert into steps default values returning id into step;
    perform handrail.add_job('licence', 'tally', json_build_object('step', step), now(), null, null, null);
    return null;
  end $$;
  create trigger order_tally after insert on handrail.journal for each row execute function order_tally()`;

/** Takes no new step while the test waits for a process to start, which would only slow that down. */
class Applicant extends PatientVisitor {
  static rest;

  async fetch(request) {
    await Applicant.rest;
    return super.fetch(request);
  }
}

/** One applicant's dealings with the town. It notes what must be true afterwards. */
class Case {
  counted = [];
  kept = [];
  /** The subjects of the mail that follows the code and the link. */
  news = [];

  constructor(town, number) {
    Object.assign(this, { town, number, email: `applicant${number}@example.org` });
  }

  async review() {
    const { db, url, mailsTo } = this.town;
    const { number } = this;
    const pitch = 1000 + number;
    await db.run('insert into pitches overriding system value values ($1, $1::text) on conflict do nothing', [pitch]);
    // Each has an address of its own, as mail is limited by client.
    const visitor = new Applicant(() => url, { 'X-Forwarded-For': `10.0.${number >> 8}.${number % 256}` });
    const tasks = await toTasks(visitor, this.email, mailsTo);
    const certificate = number % 3 === 0 ? new File(['clean'], 'hygiene.pdf') : undefined;
    this.page = await toReview(tasks, { pitch, certificate });
    this.run = new URL(this.page.address, url).searchParams.get('_run');
    this.reference = referenceOf(this.run);
  }

  async submit() {
    this.page = await this.page.click('post:submit');
  }

  reaches(state) {
    return until(async () => {
      this.page = await this.page.duplicate();
      return this.page.state === state;
    }, `${this.email} is at ${state}`);
  }

  /** The provider sends each event twice at once, and again some seconds later. */
  async send(pence, session?) {
    const event = paymentOf(this.reference, pence, session);
    await times(2, () => this.town.deliver(event));
    this.town.later(() => this.town.deliver(event));
    return event;
  }

  async pay(pence, session?) {
    const event = await this.send(pence, session);
    this.counted.push({ checkout: event.data.object.id, pence });
    this.news.push(`Payment received for application ${this.reference}`);
    return event;
  }

  async payAtCheckout(pence) {
    assert.equal([this.page.state, this.page.value('fee') * 100], ['pay', pence]);
    const { location } = (await this.page.click('post:pay')).hops.at(-1);
    const event = await this.pay(pence, { id: location.split('/').at(-1) });
    await this.reaches('assess');
    return event;
  }

  async payInVain(pence) {
    this.kept.push((await this.send(pence)).id);
  }

  async decide(action, fields, state, news) {
    const page = await this.town.caseworker.open(`/work?action=open&reference=${this.reference}`);
    assert.is((await page.submit(action, fields)).state, state);
    this.news.push(`Application ${this.reference} ${news}`);
    this.state = state;
  }

  grant() {
    return this.decide('post:approve', {}, 'granted', 'is granted');
  }

  /** Days pass for this run alone: its next deadline falls due. */
  async meetDeadline(news) {
    const { db, mailsTo } = this.town;
    const deadline = `name = 'handrail:deadline' and run = $1 and first_due_at > now() + interval '1 day'`;
    const { id } = await db.one(`select max(id) as id from handrail.jobs where ${deadline}`, [this.run]);
    await db.run('update handrail.jobs set due_at = now() where id = $1', [id]);
    await until(async () => (await mailsTo(this.email)).some(({ subject }) => subject === news), `"${news}" arrives`);
    this.news.push(news);
  }
}

const STORIES = {
  async 'sent back'(it) {
    await it.submit();
    const first = await it.payAtCheckout(12_000);
    await it.decide('post:send-back', { tasks: ['staff'], note: 'Add your staff.' }, 'tasks', 'needs changes');
    await it.reaches('tasks');
    it.page = await (await addStaff(it.page, ['Bo Sample'])).click('post:continue');
    await it.submit();
    await it.town.deliver(first);
    await it.payAtCheckout(1_500);
    await it.grant();
  },
  async 'paid early'(it) {
    await it.pay(12_000);
    await it.submit();
    await it.reaches('assess');
    await it.grant();
  },
  async 'paid wrongly and twice'(it) {
    await it.submit();
    await it.payInVain(100);
    await it.payAtCheckout(12_000);
    await it.payInVain(12_000);
    await it.decide('post:refuse', { note: 'No.' }, 'refused', 'is refused');
  },
  async 'paid too late'(it) {
    await it.submit();
    await it.meetDeadline(`Reminder: pay for application ${it.reference}`);
    await it.meetDeadline(`Application ${it.reference} has lapsed`);
    await it.payInVain(12_000);
    it.state = 'lapsed';
  },
};

/** The test's own queries wait out a crash. */
function patiently(db) {
  const retrying = (method) => async (sql, values?) => {
    for (const giveUp = Date.now() + 20_000; ; await sleep(100)) {
      try {
        return await db[method](sql, values);
      } catch (error) {
        if (error.reason !== 'unavailable' || Date.now() > giveUp) throw error;
      }
    }
  };
  return { run: retrying('run'), one: retrying('one'), any: retrying('any') };
}

async function assertSettled(cases, db, smtp) {
  const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  const compare = async (sql, expected) =>
    assert.equal(sorted(await db.any(sql)), sorted(cases.flatMap(expected)), sql);
  await compare(`select reference, status, data -> 'stay' ->> 'state' as state from handrail.runs`, (it) => ({
    reference: it.reference,
    status: 'finished',
    state: it.state,
  }));
  await compare('select reference from licences', ({ reference, state }) => (state === 'granted' ? { reference } : []));
  await compare('select reference, checkout, pence from payments', ({ reference, counted }) =>
    counted.map((payment) => ({ reference, ...payment })),
  );
  await compare(`select run from handrail.journal where action = 'event:paid'`, ({ run, counted }) =>
    counted.map(() => ({ run })),
  );
  await compare(`select given_id as id from handrail.events where status <> 'delivered'`, ({ kept }) =>
    kept.map((id) => ({ id })),
  );
  assert.equal(
    await db.any('select step from tallies order by 1'),
    await db.any('select id as step from steps order by 1'),
  );

  // A mail may arrive again after a failure, but only under its one Message-ID.
  const mails = [...new Map(smtp.mails.map((mail) => [mail.messageId, mail])).values()];
  for (const { email, news, reference } of cases) {
    const subjects = mails.filter(({ recipients }) => recipients[0] === email).map(({ subject }) => subject);
    assert.equal(subjects.filter((subject) => subject.includes(reference)).sort(), news.toSorted(), email);
    assert.is(subjects.length, news.length + 2, email);
  }
  const recorded = await db.any('select message_id from handrail.mails');
  assert.equal(recorded.map(({ message_id }) => message_id).sort(), mails.map(({ messageId }) => messageId).sort());
  assert.equal(new Set(smtp.tries.map(({ messageId }) => messageId)).size, mails.length);
  return mails.length;
}

test(`${KILLS} kills of a server or worker and ${CRASHES} of PostgreSQL lose and double no payment, mail or job (seed ${SEED})`, async () => {
  const random = seeded();
  const database = await startEmbedded(folder());
  const pool = new Pool(database.url, { connections: 2, connectionSeconds: 5, statementSeconds: 15 });
  const db = patiently(pool.writer);
  let smtpSteps = 0;
  // Its three stages are asked in turn, so every eleventh question fails each of them at some time.
  const smtp = await startSmtp({ refuse: () => (++smtpSteps % 11 > 0 ? undefined : smtpSteps % 2 ? 451 : 'hang-up') });
  const servers = [];
  const proxy = await startProxy(servers, seeded(SEED + 1));
  const env = {
    ...smtp.env,
    DATABASE_URL: database.url,
    DATA_DIR: folder(),
    SECRET: 'shared by every process',
    BASE_URL: proxy.url,
    TRUSTED_PROXIES: '1',
    STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET,
    LOG_LEVEL: 'error',
  };
  const [living, started, launches] = [[], [], []];
  async function launch(index) {
    const { command, ...own } = ROLES[index];
    const child = await serve({ ...env, ...own }, { args: [command, APPLICATION] });
    assert.match(child.stdout, /^(Serving|Working)/, child.stderr);
    living[index] = child;
    started.push(child);
    servers.splice(0, 2, ...living.filter((each) => each?.url));
  }
  // Back-off and the wait before a job takes over an event are cut short.
  const hurry = `update handrail.jobs set due_at = now() where id in (select id from handrail.jobs
    where status = 'waiting' and due_at > now() and due_at < now() + interval '1 day' for update skip locked)`;
  const hurrying = setInterval(() => pool.writer.run(hurry).catch(() => {}), 500);
  let isOpen = true;

  try {
    await times(ROLES.length, launch);
    await db.run(`delete from pitches; ${TALLY_EACH_STEP}`);
    await passwordAuth.createUser(pool.writer, { login: 'cas', password: PASSWORD, rights: ['licences.assess'] });
    const caseworker = new PatientVisitor(() => proxy.url);
    await (await caseworker.open('/account')).submit('post:sign-in', { login: 'cas', password: PASSWORD });

    const [cases, stragglers] = [[], []];
    let fault;
    const fail = (error) => (fault ??= error);
    const town = {
      db,
      caseworker,
      url: proxy.url,
      async mailsTo(email) {
        const arrived = () => smtp.mails.filter(({ recipients }) => recipients[0] === email);
        await until(() => arrived().length > 0, `${email} has mail`);
        return arrived();
      },
      deliver: (event) => until(async () => (await deliver(proxy.url, event)) === 200, `${event.id} is accepted`),
      later: (work) =>
        stragglers.push(
          sleep(random() * 3000)
            .then(work)
            .catch(fail),
        ),
    };
    const stories = Object.values(STORIES);
    const applying = times(APPLICANTS, async () => {
      while (!fault && (isOpen || cases.length < stories.length)) {
        const it = new Case(town, cases.length);
        cases.push(it);
        await it.review();
        await stories[it.number % stories.length](it);
      }
    }).catch(fail);

    const stepsTaken = async () => (await db.one('select count(*) from steps')).count;
    for (const isKill of shuffledFaults(KILLS, CRASHES, random)) {
      // Two processes may be starting at once, but none during a crash: it would give up, as it should.
      Applicant.rest = Promise.all(launches.slice(0, isKill ? -1 : undefined));
      await Applicant.rest;
      const before = await stepsTaken();
      await until(async () => fault ?? (await stepsTaken()) > before + 8, 'service has returned by itself');
      if (fault) throw fault;
      await sleep(random() * 300);
      if (!isKill) {
        await crashPostgres(database, pool.writer);
        continue;
      }
      const index = launches.length % ROLES.length;
      const { stderr } = living[index];
      // A worker is killed in the middle of a job.
      if (ROLES[index].command === 'work') await until(() => fault ?? living[index].stderr !== stderr, 'it has a job');
      await living[index].stop('SIGKILL');
      launches.push(launch(index).catch(fail));
    }
    isOpen = false;
    Applicant.rest = Promise.all(launches);
    await Promise.all([applying, Applicant.rest]);
    await Promise.all(stragglers);
    if (fault) throw fault;

    const jobsLeft = () => db.any('select name, status, error from handrail.jobs');
    await until(async () => (await jobsLeft()).length === 0, 'every job is done').catch(() => {});
    assert.equal(await jobsLeft(), []);
    const mails = await assertSettled(cases, db, smtp);
    const figures = {
      applications: cases.length,
      payments: cases.flatMap(({ counted }) => counted).length,
      keptPayments: cases.flatMap(({ kept }) => kept).length,
      mails,
      mailsTriedAgain: smtp.tries.length - mails,
      jobs: await stepsTaken(),
      jobsTriedAgain: started.flatMap(({ stderr }) => stderr.match(/^tallying/gm) ?? []).length - (await stepsTaken()),
      retriedAfter: PatientVisitor.failures,
    };
    assert.ok(figures.mailsTriedAgain > 0 && figures.jobsTriedAgain > 0, 'the faults met mail and jobs');
    if (KILLS > 2) console.log(figures);
  } finally {
    isOpen = false;
    clearInterval(hurrying);
    await Promise.all(launches);
    await Promise.all(living.map((child) => child.stop('SIGKILL')));
    proxy.close();
    await smtp.close();
    await pool.close();
    await database.stop();
  }
});

test.run();
