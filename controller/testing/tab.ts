import { Page } from './page.ts';
import type { PreparedRequest } from './requests.ts';
import type { Visitor } from './visitor.ts';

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
