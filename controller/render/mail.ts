import type { BaseUrl } from '../common/base-url.ts';
import { Offers } from '../forms/options.ts';
import type { Translator } from '../i18n/translator.ts';
import { variantsOf } from '../machine/checks/mails.ts';
import { type ActionNode, findFlow } from '../machine/nodes.ts';
import { scopeOf } from '../mail/declared.ts';
import { oneLine } from '../mail/mailbox.ts';
import type { Content } from '../mail/mailer.ts';
import { plainText } from '../mail/plain-text.ts';
import { escapeHtml, html } from './html.ts';
import { Rendering, type Site } from './rendering.ts';
import type { Views } from './views.ts';

type MailSite = Site & { baseUrl: BaseUrl };

export const MAIL_LAYOUT = 'handrail/mail/layout';

// Values are escaped, so what these find is the template's own markup.
const TITLE = /<title\b[^>]*>(.*?)<\/title>/is;
const HEADING = /<h1\b[^>]*>(.*?)<\/h1>/is;
const LOCAL_ADDRESS = /(\s(?:href|src)=["'])(?=\/(?!\/))/gi;

const UNESCAPED = new Map([...'&"\'<>`\\'].map((character) => [escapeHtml(character), character]));

/** Every template escapes its values. For a text, that is undone. */
const unescaped = (text: string): string => text.replace(/&#?\w+;/g, (entity) => UNESCAPED.get(entity) ?? entity);

/** Neither JSON in PostgreSQL nor a mail can hold a zero byte or half of a pair. */
const storable = (text: string): string => text.replace(/[\0\p{Cs}]/gu, '\ufffd');

/** A mail has no page and its reader no session. It can link to any entry, which asks for a sign-in if it needs one. */
class MailRendering extends Rendering {
  readonly #baseUrl: BaseUrl;

  constructor(site: MailSite, view: string, translator: Translator, model: object) {
    const state = { ...site.machine.pages.error, id: view, name: view, messageScopes: [scopeOf(view)] };
    const page = { state, model, translator, params: {}, offers: new Offers(), notices: [] };
    super(site, { ...page, user: undefined, token: undefined, address: site.addresses.home }, '');
    this.#baseUrl = site.baseUrl;
  }

  override addressOf(action: ActionNode, query = ''): string {
    return this.#baseUrl.absolute(this.site.addresses.withQuery(action, query));
  }

  override action(name: unknown, flow?: unknown): ActionNode {
    const entry = findFlow(this.site.machine, String(flow))?.entries.get(String(name).toLowerCase());
    if (entry) return entry;
    throw new Error(`A mail can only link to an entry, given with its flow. "${name}" of "${flow}" is none.`);
  }
}

/** The template that is written for a locale, or for all, or else for the default one. */
export const mailTemplate = (views: Views, view: string, ...locales: string[]): string | undefined =>
  locales.flatMap((locale) => variantsOf(view, locale)).find((name) => views.has(name));

export function renderMail(site: MailSite, view: string, translator: Translator, values: object): Content {
  const { views, locales, baseUrl } = site;
  const template = mailTemplate(views, view, translator.locale, locales[0] as string) ?? view;
  const rendering = new MailRendering(site, view, translator, values);
  const render = (name: string, more?: object): string =>
    storable(rendering.run(() => views.render(name, { ...rendering.variables, ...more })));

  const body = render(template);
  const subject = oneLine(plainText((TITLE.exec(body) ?? HEADING.exec(body))?.[1] ?? ''));
  if (!subject) throw new Error(`The mail "${template}" has no subject: give it an <h1> or a <title>.`);
  const markup = render(MAIL_LAYOUT, { subject, content: html(body.replace(TITLE, '')) }).replace(
    LOCAL_ADDRESS,
    (start) => start + baseUrl.absolute(''),
  );
  const text = views.has(`${template}.text`) ? unescaped(render(`${template}.text`)).trim() : plainText(markup);
  return { subject, text: `${text}\n`, html: markup };
}
