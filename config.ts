import {
  defineConfig,
  failedJobs,
  flow,
  importer,
  passwordAuth,
  resource,
  sqlConsole,
  subflow,
  typed,
} from 'koa-handrail';
import { deleteCategory } from './actions/categories/delete.ts';
import { chooseMethod } from './actions/checkout/choose-method.ts';
import { orderConfirmation } from './actions/checkout/confirmation.ts';
import { addressForm, contactForm } from './actions/checkout/forms.ts';
import { placeOrder } from './actions/checkout/place.ts';
import { startCheckout } from './actions/checkout/start.ts';
import { cancelOrder } from './actions/orders/cancel.ts';
import { orderKey, orderSearch } from './actions/orders/forms.ts';
import { addToCart } from './actions/shop/add.ts';
import { changeQuantity } from './actions/shop/change-quantity.ts';
import { articleCode, catalogueSearch } from './actions/shop/forms.ts';
import { removeFromCart } from './actions/shop/remove.ts';
import { articles, categories } from './db/tables.ts';
import { stockHistory } from './states/articles.ts';
import { categoryDeletion } from './states/categories.ts';
import { describeCheckout, receipt, review } from './states/checkout.ts';
import { orderCancellation, orderDetail, orderList } from './states/orders.ts';
import { articleDetail, cart, catalogue, unitsInCart } from './states/shop.ts';

const toCart = { flow: 'shop', action: 'get:cart' };

const postalAddress = subflow({
  start: 'address',
  exits: { done: typed() },
  actions: { 'post:address': { form: addressForm, to: { exit: 'done' } } },
  states: { address: { allow: ['post:address'] } },
});

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'store',
  locales: ['en', 'fr'],
  auth: {
    users: passwordAuth.users,
    signIn: 'account',
    rights: [
      'articles.view', 'articles.add', 'articles.update', 'articles.delete',
      'categories.view', 'categories.add', 'categories.update', 'categories.delete',
      'orders.view', 'orders.update',
    ],
  },
  api: {},
  sources: {
    console: {
      tables: { articles: 'write', categories: 'write', orders: 'write', order_lines: 'write', stock_movements: 'read' },
      limits: { statementSeconds: 5, connections: 2 },
    },
  },
  mails: { order: orderConfirmation },
  home: 'shop',
  menu: [
    { label: 'menu.shop',       flow: 'shop' },
    { label: 'menu.cart',       flow: 'shop', action: 'get:cart', count: unitsInCart },
    { label: 'menu.articles',   flow: 'articles',   group: 'menu.back-office' },
    { label: 'menu.categories', flow: 'categories', group: 'menu.back-office' },
    { label: 'menu.orders',     flow: 'orders',     group: 'menu.back-office' },
    { label: 'menu.import',     flow: 'import',     group: 'menu.back-office' },
    { label: 'menu.unfinished', flow: 'account',    group: 'menu.back-office', action: 'get:unfinished' },
    { label: 'menu.users',      flow: 'users',      group: 'menu.administration' },
    { label: 'menu.sql',        flow: 'sql',        group: 'menu.administration' },
    { label: 'menu.jobs',       flow: 'jobs',       group: 'menu.administration' },
  ],
  flows: {
    shop: flow({
      json: true,
      entry: ['get:init', 'get:article', 'get:cart'],
      actions: {
        'get:init':      { form: catalogueSearch, to: 'catalogue' },
        'get:article':   { form: articleCode,     to: 'article' },
        'get:cart':      {                        to: 'cart' },
        'post:add':      { run: addToCart,        to: { added: 'cart', gone: 'catalogue' } },
        'post:quantity': { run: changeQuantity,   to: 'cart' },
        'post:remove':   { run: removeFromCart,   to: 'cart' },
      },
      states: {
        catalogue:    { show: catalogue,     allow: ['get:article'] },
        article:      { show: articleDetail, allow: ['post:add'], to: { gone: 'catalogue' } },
        cart:         { show: cart,          allow: ['post:quantity', 'post:remove'], to: { empty: 'empty-cart' } },
        'empty-cart': { show: 'shop/empty-cart' },
      },
    }),

    checkout: flow({
      runs: { describe: describeCheckout },
      journal: true,
      json: true,
      entry: ['get:init'],
      actions: {
        'get:init':     { run: startCheckout, to: { ready: 'contact', empty: toCart } },
        'post:contact': { form: contactForm,  to: 'method' },
        'post:method':  { run: chooseMethod,  to: { collect: 'review', deliver: 'address' } },
        'post:place':   { run: placeOrder,    to: { placed: 'receipt', changed: 'review', 'sold-out': 'review' }, final: 'placed' },
      },
      states: {
        contact: { allow: ['post:contact'] },
        method:  { allow: ['post:method'] },
        address: { call: postalAddress, to: { done: 'review' } },
        review:  { show: review, allow: ['post:place'], to: { empty: toCart } },
        receipt: { show: receipt },
      },
    }),

    articles: resource({
      table: articles,
      rights: 'articles',
      moreColumns: ['description'],
      filters: ['category', 'price', 'stock', 'low'],
      moving: ['stock'],
      load: stockHistory,
      export: true,
      api: { with: { category: categories } },
      views: { list: 'articles/list', new: 'articles/new', edit: 'articles/edit' },
    }),

    categories: resource({
      table: categories,
      rights: 'categories',
      api: { with: { articles } },
      actions: { 'post:delete': { run: deleteCategory, to: { deleted: 'list', changed: 'confirm-delete', gone: 'list' } } },
      states: { 'confirm-delete': { show: categoryDeletion } },
    }),

    import: importer({
      table: articles,
      right: ['articles.add', 'articles.update'],
      creates: { category: 'categories.add' },
      list: 'articles',
    }),

    users: passwordAuth.manageUsers(),

    sql: sqlConsole({ source: 'console' }),

    jobs: failedJobs({ right: 'administrator' }),

    orders: flow({
      right: 'orders.view',
      entry: ['get:init', 'get:detail'],
      actions: {
        'get:init':    { form: orderSearch, to: 'list' },
        'get:detail':  { form: orderKey,    to: 'detail' },
        'get:cancel':  {                    to: 'confirm-cancel' },
        'post:cancel': { run: cancelOrder,  to: 'detail' },
      },
      states: {
        list:             { show: orderList,         allow: ['get:detail'] },
        detail:           { show: orderDetail,       allow: ['get:cancel'],  to: { gone: 'list' } },
        'confirm-cancel': { show: orderCancellation, allow: ['post:cancel'], to: { gone: 'list' }, right: 'orders.update' },
      },
    }),

    account: passwordAuth.account({ home: 'shop' }),

    reset: passwordAuth.resetPassword(),
  },
});
