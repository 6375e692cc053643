// A visitor opens tabs, a tab shows pages, and a page leads back to both, so the three are declared together.

import { Document, taskLink } from './document.ts';
import { type Arrived, fetchFollowing, type Hop } from './fetching.ts';
import { lacking } from './logged-errors.ts';
import {
  forgedRequest,
  type PreparedRequest,
  requestFor,
  requestForEdit,
  type Typing,
  tokenOf,
  type Where,
} from './requests.ts';

/** One browser: its cookies, shared by any number of tabs. */
export class Visitor {
  readonly cookies = new Map<string, string>();
  /** Sent with every request, such as `Accept-Language`. */
  readonly headers: Record<string, string>;
  readonly #url: () => string;

  constructor(url: () => string, headers: Record<string, string> = {}) {
    this.#url = url;
    this.headers = headers;
  }

  /** Opens an address in a new tab. */
  open(address: string): Promise<Page> {
    return new Tab(this).open(address);
  }

  /** Sends a request from a new tab. */
  send(request: PreparedRequest): Promise<Page> {
    return new Tab(this).go(request);
  }

  /** Sends a request and follows its redirects, but never to another site. */
  fetch(first: PreparedRequest): Promise<Arrived> {
    return fetchFollowing(this, this.#url, first);
  }
}

/** A browser tab and its history. Pages are never cached, so moving through it asks for them again. */
export class Tab {
  readonly visitor: Visitor;
  #history: PreparedRequest[] = [];
  #index = -1;

  constructor(visitor: Visitor) {
    this.visitor = visitor;
  }

  get canGoBack(): boolean {
    return this.#index > 0;
  }

  get canGoForward(): boolean {
    return this.#index < this.#history.length - 1;
  }

  open(address: string): Promise<Page> {
    return this.go({ method: 'GET', address });
  }

  go(request: PreparedRequest): Promise<Page> {
    this.#history = [...this.#history.slice(0, this.#index + 1), request];
    return this.#load(this.#history.length - 1);
  }

  back(): Promise<Page> {
    return this.#load(this.#index - 1);
  }

  forward(): Promise<Page> {
    return this.#load(this.#index + 1);
  }

  refresh(): Promise<Page> {
    return this.#load(this.#index);
  }

  async #load(index: number): Promise<Page> {
    const entry = this.#history[index];
    if (!entry) throw new Error(`This tab has no page ${index < this.#index ? 'before' : 'after'} the present one`);
    this.#index = index;
    const arrived = await this.visitor.fetch(entry);
    const page = new Page(this, arrived);
    const isReplaced = page.$('body').is('[data-address]');
    this.#history[index] = isReplaced ? { method: 'GET', address: page.address } : arrived.request;
    return page;
  }
}

/**
 * A page as a visitor got it. It never changes, so an old one is like a page left open: its links and forms can still be
 * used. Whatever they lead to becomes the latest page of its `tab`.
 */
export class Page extends Document {
  readonly tab: Tab;
  readonly headers: Headers;
  readonly hops: readonly Hop[];
  /** The path and query in the address bar. */
  readonly address: string;

  constructor(tab: Tab, { html, headers, hops, request }: Arrived) {
    super(html);
    this.tab = tab;
    this.headers = headers;
    this.hops = hops;
    // The stock script gives a page with errors the address of its state.
    this.address = this.$('body').attr('data-address') ?? request.address.replace(/^https?:\/\/[^/]+/, '');
  }

  get status(): number {
    return this.hops.at(-1)?.status as number;
  }

  /** The status of every answer on the way: `[303, 200]` for an accepted POST. */
  get statuses(): number[] {
    return this.hops.map(({ status }) => status);
  }

  get token(): string | undefined {
    return tokenOf(this);
  }

  /** Follows the action's link, or presses its button. */
  async click(action: string, where: Where = {}): Promise<Page> {
    return this.tab.go(requestFor(this, action, undefined, where));
  }

  /** Types over what the action's form holds, and presses its button. */
  async submit(action: string, typing: Typing = {}, where: Where = {}): Promise<Page> {
    return this.tab.go(this.prepare(action, typing, where));
  }

  /** Sends one submission several times at once, as a double click does. */
  async submitTogether(copies: number, action: string, typing: Typing = {}, where: Where = {}): Promise<Page[]> {
    const request = this.prepare(action, typing, where);
    return Promise.all(Array.from({ length: copies }, () => this.tab.visitor.send(request)));
  }

  /** Types, then presses one of the form's own buttons: `add:GROUP`, `remove:GROUP.ROW`, `clear:FIELD` or `refresh`. */
  async edit(button: string, typing: Typing = {}): Promise<Page> {
    return this.tab.go(requestForEdit(this, button, typing));
  }

  /** The request that `submit` would send. */
  prepare(action: string, typing: Typing = {}, where: Where = {}): PreparedRequest {
    return requestFor(this, action, typing, where);
  }

  /** Sends an action with this page's token, whether or not the page offers it. */
  async force(action: string, typing: Typing = {}, { flow }: Pick<Where, 'flow'> = {}): Promise<Page> {
    const own = this.address.replace(/\?.*/, '');
    return this.tab.go(forgedRequest(this, action, typing, flow ? own.replace(/[^/]*$/, flow) : own));
  }

  /** Follows the first link that a CSS selector finds. */
  async follow(selector: string): Promise<Page> {
    const address = this.$(selector).attr('href');
    if (!address) throw lacking(this.$, `No link "${selector}" in the state "${this.state}"`);
    return this.tab.open(address);
  }

  /** Follows the summary's Change link for a field. */
  change(field: string): Promise<Page> {
    return this.follow(`a[data-change="${field}"]`);
  }

  /** Follows a task's link in a task list. */
  openTask(name: string): Promise<Page> {
    return this.follow(taskLink(name));
  }

  /** Presses the tab's Back button. It goes back from the tab's latest page, which may be a later one than this. */
  back(): Promise<Page> {
    return this.tab.back();
  }

  /** Presses the tab's Forward button, wherever the tab is now. */
  forward(): Promise<Page> {
    return this.tab.forward();
  }

  /** Reloads the tab's latest page, which may be a later one than this. To load this page again, use `duplicate`. */
  refresh(): Promise<Page> {
    return this.tab.refresh();
  }

  /** Opens this page's address in a new tab. */
  duplicate(): Promise<Page> {
    return this.tab.visitor.open(this.address);
  }
}
