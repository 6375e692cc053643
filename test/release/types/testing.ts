// The testing kit, as a program written against the first release uses it. Compiled, never run.
import type { CheerioAPI } from 'cheerio';
import type { Context, Db, Services, User } from 'koa-handrail';
import {
  appStarter,
  type Document,
  type Exploration,
  type ExploreOptions,
  explore,
  type Fragment,
  type Page,
  type PreparedRequest,
  renderState,
  startApp,
  type Tab,
  type TestApp,
  type TestOptions,
  type Visitor,
} from 'koa-handrail/testing';
import { test } from 'uvu';
import gallery from '../gallery/config.ts';
import { has, is, some } from './expect.ts';

const user = some<User>();
const options: TestOptions = {
  sample: true,
  services: { greeting: () => 'Hi' },
  limits: { openRuns: 1 },
  now: new Date(),
  adminPassword: 'secret',
  production: false,
  secrets: ['secret'],
  proxies: 1,
  inspector: true,
  sources: { console: null, other: 'postgresql://' },
};

const app = await startApp(gallery, options);
is<TestApp>()(app);
is<TestApp>()(await appStarter(test)(gallery));
has<{ url: string; db: Db; services: Services; logs: Record<string, unknown>[] }>()(app);
has<{ DATABASE_URL: string; SECRET: string }>()(app.env);
is<Context[]>()([app.context(), app.context(user)]);
is<Visitor[]>()([
  app.visitor(),
  app.visitor({ a: 'b' }),
  await app.signedIn('1'),
  await app.signedIn(user, { a: 'b' }),
]);
app.advance(1);
is<number>()(await app.sweep());
is<Promise<void>[]>()([app.restart(), app.restart(gallery, options), app.close()]);

const visitor = app.visitor();
const request: PreparedRequest = {
  method: 'POST',
  address: '/',
  body: some<URLSearchParams | FormData>(),
  headers: { a: 'b' },
};
has<{ method: 'GET' | 'POST'; address: string; body?: URLSearchParams | FormData; headers?: Record<string, string> }>()(
  some<PreparedRequest>(),
);
has<{ cookies: Map<string, string>; headers: Record<string, string> }>()(visitor);
has<{ html: string; headers: Headers; request: PreparedRequest }>()(await visitor.fetch(request));

const page = await visitor.open('/');
const { tab } = page;
const typing = { a: 'a', b: 1, c: true, d: null, e: some<File>(), f: ['a', 1] };
const where = { key: 'a', zone: 'content', flow: 'books' };
has<{ visitor: Visitor; canGoBack: boolean; canGoForward: boolean }>()(tab);
has<{ tab: Tab; status: number; statuses: number[]; headers: Headers; address: string; token: string | undefined }>()(
  page,
);
for (const hop of page.hops) has<{ status: number; location: string | undefined }>()(hop);
// biome-ignore format: grouped by owner
is<Promise<Page>[]>()([
  visitor.open('/'), visitor.send({ method: 'GET', address: '/' }),
  tab.open('/'), tab.go(request), tab.back(), tab.forward(), tab.refresh(),
  page.click('a'), page.click('a', { key: null }), page.submit('a'), page.submit('a', typing, where), page.edit('refresh', typing),
  page.force('a', typing, { flow: 'books' }), page.follow('a'), page.change('a'), page.back(), page.forward(), page.refresh(), page.duplicate(),
]);
is<Page[]>()(await page.submitTogether(2, 'a', typing, where));
is<PreparedRequest>()(page.prepare('a', typing, where));

const document: Document = page;
const fragment: Fragment = document;
has<{ html: string; flow: string | undefined; state: string | undefined }>()(document);
has<{ $: CheerioAPI; text: string } & Record<'actions' | 'keys' | 'notices', string[]>>()(fragment);
has<Record<'values' | 'errors', Record<string, string>>>()(fragment);
is<string[]>()([fragment.value('a'), fragment.shown('a'), fragment.element.text()]);
is<string | string[]>()(fragment.field('a'));
is<Fragment[]>()([fragment.zone('a'), fragment.row('a')]);

is<Document>()(renderState(gallery, { flow: 'a', state: 'b', user: null }));
renderState(gallery, {
  flow: 'a',
  state: 'b',
  model: {},
  params: { a: 1 },
  user,
  locale: 'fr',
  options: { a: [{ value: 1, label: 'a' }] },
});

const exploring: ExploreOptions = {
  ...options,
  samples: { 'a/post:b': typing, 'a/post:c': [typing] },
  text: 'a',
  arrange: (given) => is<TestApp>()(given),
  visitor: (given) => given.signedIn('1'),
  onPage: (shown, given) => [is<Page>()(shown), is<TestApp>()(given)],
};
const found = await explore(gallery, exploring);
is<Exploration>()(await explore(gallery));
has<{ text: string; blocked: Record<string, Record<string, string>> }>()(found);
for (const coverage of [found.states, found.transitions]) has<{ covered: string[]; missed: string[] }>()(coverage);
for (const failure of found.failures) has<{ message: string; steps: string[] }>()(failure);
export const kinds: Exploration['failures'][number]['kind'][] = [
  'error',
  'broken-link',
  'not-refused',
  'repeated',
  'invalid-html',
];
