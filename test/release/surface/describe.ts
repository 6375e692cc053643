// All that users can rely on and that can be listed. The same code describes a release, to pin it, and today's checkout.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Facts } from './facts.ts';
import { describeServed } from './served.ts';

const ERROR_TEXT =
  /^handrail\.(errors\.|problem\.|api\.|sheets\.|auth\.(refused|wrong-password)|users\.no-colon|console\.(too-|wrong-kind|one-only|failed))/;

const flatten = (texts, prefix = '') =>
  Object.entries(texts).flatMap(([key, text]) =>
    typeof text === 'string' ? [[prefix + key, text]] : flatten(text, `${prefix}${key}.`),
  );

function messagesOf(checkout) {
  const facts = new Facts();
  const folder = join(checkout, 'controller/i18n/messages');
  for (const locale of ['en', 'fr']) {
    const files = [`${locale}.json`, ...readdirSync(folder).filter((file) => file.endsWith(`.${locale}.json`))];
    const texts = new Map(files.flatMap((file) => flatten(JSON.parse(readFileSync(join(folder, file), 'utf8')))));
    for (const [key, text] of texts)
      facts.add(key, ERROR_TEXT.test(key) ? `${locale} ${JSON.stringify(text)}` : locale);
  }
  return facts;
}

/** Each file that an application can replace, with the blocks and macros that other templates can use of it. */
function templatesOf(checkout) {
  const facts = new Facts();
  for (const kind of ['views', 'components']) {
    const folder = join(checkout, 'controller/render', kind);
    for (const file of readdirSync(folder, { recursive: true })
      .filter((name) => name.includes('.'))
      .sort()) {
      const parts = readFileSync(join(folder, file), 'utf8').match(/(?<=\{%-? )(block|macro) \w+/g) ?? [];
      facts.add(`${kind}/${file}`, 'exists', ...parts);
    }
  }
  return facts;
}

async function commandsOf(checkout) {
  const facts = new Facts();
  const { COMMANDS } = await import(join(checkout, 'controller/cli/commands.ts'));
  for (const [name, { usage, flags = {} }] of Object.entries(COMMANDS)) {
    const words = usage.split(' ').filter(Boolean);
    const required = words.filter((word) => !word.startsWith('[')).length;
    facts.add(
      name,
      ...words.map((word, index) => `takes ${word.includes('…') ? 'any number of words' : `word ${index + 1}`}`),
      // Needing fewer words than before breaks nobody.
      ...[0, 1, 2].filter((count) => count >= required).map((count) => `needs at most ${count}`),
      ...Object.entries(flags).map(([flag, { value }]) => `--${flag}${value ? ' VALUE' : ''}`),
    );
  }
  return facts;
}

/** `koa-handrail` must lead to this same checkout. */
export async function describeSurface(checkout) {
  return {
    ...(await describeServed(checkout)),
    templates: templatesOf(checkout),
    messages: messagesOf(checkout),
    commands: await commandsOf(checkout),
  };
}
