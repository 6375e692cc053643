// The application that stored formats/*/office.sql. It stands for a user's program that nobody touches, so do not edit it.
import { action, defineConfig, field, flow, form, outcome, passwordAuth, state, subflow, typed } from 'koa-handrail';

const personForm = form({
  name: field.text(),
  born: field.date(),
  amount: field.money({ currency: 'EUR' }),
  urgent: field.boolean(),
  desk: field.choice({ options: () => [{ value: 7, label: 'Desk seven' }] }),
  items: field.group(form({ item: field.text(), count: field.integer() }), { min: 1 }),
});
const proofForm = form({ scan: field.file(), title: field.text() });
const bankForm = form({ bank: field.text() });
const holderForm = form({ holder: field.text() });
const memoForm = form({ subject: field.text(), pages: field.integer() });

const record = (db, what) => db.one('insert into filed (what) values ($1:json) returning id', [what]);
const withBytes = async ({ readUpload }, { scan, title }) => ({
  title,
  file: `${scan.name} ${scan.type} ${scan.size} ${(await readUpload(scan)).toString('hex')}`,
});

const payee = subflow({
  start: 'bank',
  exits: { done: typed() },
  actions: {
    'post:bank': { form: bankForm, to: 'holder' },
    'post:holder': { form: holderForm, to: { exit: 'done' } },
  },
  states: { bank: { allow: ['post:bank'] }, holder: { allow: ['post:holder'] } },
});

const fileClaim = action({
  answers: { person: personForm, proof: proofForm, payee: form({ ...bankForm.fields, ...holderForm.fields }) },
  async run(context) {
    const { person, proof, payee } = context.answers;
    const params = await record(context.db, { ...person, ...(await withBytes(context, proof)), ...payee });
    return outcome('done', { params });
  },
});

const filed = state({
  view: 'shown',
  load: async ({ db, params }) => ({ shown: (await db.one('select what from filed where id = $1', [params.id])).what }),
});

const fileScan = action({
  form: proofForm,
  run: async (context) =>
    outcome('done', { params: await record(context.db, await withBytes(context, context.input)) }),
});

const setAside = action({
  run: async ({ keep }) => outcome('done', { params: { kept: await keep({ lines: ['é', 1, null] }) } }),
});
const recalled = state({ view: 'shown', load: async ({ recall, params }) => ({ shown: await recall(params.kept) }) });

const writeMemo = action({
  form: memoForm,
  run: async ({ db, input }) => outcome('done', { params: await record(db, input) }),
});

export default defineConfig({
  root: import.meta.dirname,
  name: 'office',
  auth: { users: passwordAuth.users, signIn: 'account' },
  api: { operations: { 'post:memo': { run: writeMemo, returns: { id: field.integer() }, right: 'signed-in' } } },
  flows: {
    memo: flow({
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'memo' },
        'post:write': { run: writeMemo, to: 'filed' },
        'post:leave': { keeps: memoForm, to: 'away' },
        'post:return': { to: 'memo' },
      },
      states: {
        memo: { show: 'memo', allow: ['post:write', 'post:leave'] },
        away: { allow: ['post:return'] },
        filed: { show: filed },
      },
    }),
    tray: flow({
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'tray' },
        'post:scan': { run: fileScan, to: 'filed' },
        'post:set-aside': { run: setAside, to: 'recalled' },
      },
      states: {
        tray: { allow: ['post:scan', 'post:set-aside'] },
        filed: { show: filed },
        recalled: { show: recalled },
      },
    }),
    claim: flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'person' },
        'post:person': { form: personForm, to: 'proof' },
        'post:proof': { form: proofForm, to: 'payee' },
        'post:file': { run: fileClaim, to: 'filed', final: true },
      },
      states: {
        person: { allow: ['post:person'] },
        proof: { allow: ['post:proof'] },
        payee: { call: payee, to: { done: 'review' } },
        review: { allow: ['post:file'] },
        filed: { show: filed },
      },
    }),
    account: passwordAuth.account({ home: 'memo' }),
  },
});
