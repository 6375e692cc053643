import { signIn, store } from './store.ts';

export default {
  ...store,
  title: 'The signed-in list, 50 of 2,000 articles',
  isAlsoCompressed: true,
  arrive: (browser, { side }) => signIn(browser, side),
  journey: async (browser) => browser.expect(await browser.go('/articles'), 'Delete A-0050'),
};
