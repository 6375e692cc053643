import { Document } from './document.ts';
import {
  forgedRequest,
  type PreparedRequest,
  requestFor,
  requestForEdit,
  type Typing,
  tokenOf,
  type Where,
} from './requests.ts';
import type { Tab } from './tab.ts';

/** One answer on the way to a page. */
export interface Hop {
  status: number;
  location: string | undefined;
}

export interface Arrived {
  html: string;
  headers: Headers;
  /** Every answer, the redirects first. */
  hops: Hop[];
  /** The request that the page itself answered. */
  request: PreparedRequest;
}

/** A page as a visitor got it. It never changes, so an old one is like a page left open: it can still be used. */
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
    if (!address) throw new Error(`No link "${selector}" in the state "${this.state}"`);
    return this.tab.open(address);
  }

  /** Follows the summary's Change link for a field. */
  change(field: string): Promise<Page> {
    return this.follow(`a[data-change="${field}"]`);
  }

  back(): Promise<Page> {
    return this.tab.back();
  }

  forward(): Promise<Page> {
    return this.tab.forward();
  }

  refresh(): Promise<Page> {
    return this.tab.refresh();
  }

  /** Opens this page's address in a new tab. */
  duplicate(): Promise<Page> {
    return this.tab.visitor.open(this.address);
  }
}
