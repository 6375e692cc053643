import { addressOfArticle, store } from './store.ts';

export default {
  ...store,
  title: "The shop's catalogue, 24 of 2,000 articles",
  isAlsoCompressed: true,
  // With something in the cart, both sides have a session to read.
  arrive: async (browser, { side }) =>
    browser.press(await browser.go(addressOfArticle(side, 1)), 'add', { quantity: 2 }),
  journey: async (browser) => browser.expect(await browser.go('/shop'), 'Page 1 of 84'),
};
