import { type Cheerio, type CheerioAPI, load } from 'cheerio';
import type { Element } from 'domhandler';
import { lacking } from './logged-errors.ts';

export type Selection = Cheerio<Element>;

export const tidy = (text: string): string => text.replace(/[ \t\r\n]+/g, ' ').trim();

/** The elements of a selection whose attribute has exactly this value, whatever characters it holds. */
export function having(within: Selection, attribute: string, value: string): Selection {
  return within.find(`[${attribute}]`).filter((_, element) => element.attribs[attribute] === value);
}

export const taskLink = (name: string): string => `[data-task="${name}"] a[href]`;

/** A part of a page, read through the hooks of the HTML contract. */
export class Fragment {
  /** cheerio, over the whole page. */
  readonly $: CheerioAPI;
  readonly element: Selection;

  constructor($: CheerioAPI, element: Selection) {
    this.$ = $;
    this.element = element;
  }

  get text(): string {
    const visible = this.element.clone();
    visible.find('[hidden]').remove();
    return tidy(visible.text());
  }

  /** The names of the actions on offer, each once. */
  get actions(): string[] {
    return [...new Set(this.all('data-action'))];
  }

  /** The keys of the rows, in order. */
  get keys(): string[] {
    return this.all('data-key');
  }

  /** The status of each task in a task list, by name. */
  get tasks(): Record<string, string> {
    const rows = this.element.find('[data-task]').toArray();
    return Object.fromEntries(rows.map(({ attribs }) => [attribs['data-task'], attribs['data-status']]));
  }

  /** Every displayed value by name, in its plain form. Of several with one name, the first counts. */
  get values(): Record<string, string> {
    return Object.fromEntries([...new Set(this.all('data-value'))].map((name) => [name, this.value(name)]));
  }

  /** The error messages by field. An error on the whole form is under `''`. */
  get errors(): Record<string, string> {
    const elements = this.element.find('[data-error-for]').toArray();
    return Object.fromEntries(
      elements.map((element) => [element.attribs['data-error-for'], tidy(this.$(element).text())]),
    );
  }

  get notices(): string[] {
    return this.element
      .find('[data-notice]')
      .toArray()
      .map((element) => tidy(this.$(element).text()));
  }

  /** A displayed value in its plain form: `368.77`. */
  value(name: string): string {
    const element = this.one('data-value', name);
    return element.attr('value') ?? element.text();
  }

  /** A displayed value as people read it: `368,77 €`. */
  shown(name: string): string {
    return tidy(this.one('data-value', name).text());
  }

  /** What a field holds: a list for checkboxes and multiple choices, and otherwise a text. */
  field(name: string): string | string[] {
    const first = this.one('name', name);
    const held = readControls(this.$, having(this.element, 'name', name)).getAll(name);
    return first.is('[type=checkbox], [multiple]') ? held : (held[0] ?? '');
  }

  zone(name: string): Fragment {
    return new Fragment(this.$, this.one('data-zone', name));
  }

  /** A task's or a list's part of a summary. Its items are rows, whose keys are their own only within it. */
  section(name: string): Fragment {
    return new Fragment(this.$, this.one('data-section', name));
  }

  row(key: string): Fragment {
    return new Fragment(this.$, this.one('data-key', key));
  }

  private all(attribute: string): string[] {
    return this.element
      .find(`[${attribute}]`)
      .toArray()
      .map((element) => element.attribs[attribute] as string);
  }

  private one(attribute: string, value: string): Selection {
    const found = having(this.element, attribute, value).first();
    if (found.length > 0) return found;
    const others = [...new Set(this.all(attribute))].join(', ') || 'none';
    throw lacking(
      this.$,
      `No ${attribute}="${value}" in the state "${this.$('body').attr('data-state')}". There are: ${others}`,
    );
  }
}

/** A whole page of HTML. */
export class Document extends Fragment {
  readonly html: string;

  constructor(html: string) {
    const $ = load(html);
    super($, $('html'));
    this.html = html;
  }

  get flow(): string | undefined {
    return this.$('body').attr('data-flow');
  }

  get state(): string | undefined {
    return this.$('body').attr('data-state');
  }
}

/** What a browser would send for these controls, as they stand. */
export function readControls($: CheerioAPI, controls: Selection): URLSearchParams {
  const sent = new URLSearchParams();
  for (const element of controls.filter('input[name], select[name], textarea[name]').not('[disabled], [type=file]')) {
    const control = $(element);
    const name = element.attribs.name as string;
    if (control.is('select')) {
      const chosen = control.find('option[selected]');
      const options = chosen.length > 0 || control.is('[multiple]') ? chosen : control.find('option').first();
      for (const option of options) sent.append(name, option.attribs.value ?? $(option).text());
    } else if (control.is('textarea')) sent.append(name, control.text().replaceAll('\n', '\r\n'));
    else if (!control.is('[type=checkbox], [type=radio]')) sent.append(name, element.attribs.value ?? '');
    else if (control.is('[checked]')) sent.append(name, element.attribs.value ?? 'on');
  }
  return sent;
}
