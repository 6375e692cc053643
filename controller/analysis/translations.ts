import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import { ownKeys } from '../i18n/catalogue.ts';
import { postsOf, type StateNode } from '../machine/nodes.ts';
import { taskListedBy, taskOffered } from '../machine/shared-labels.ts';
import { soleFieldOf } from '../render/question.ts';
import type { Examination } from './examine.ts';
import { templatesOf } from './view-actions.ts';

type Sources = Omit<Examination, 'findings'>;

const fileOf = (locale: string): string => `views/messages/${locale}.json`;

/** The texts that each language gives itself. At run time a missing one is borrowed from the default language. */
function* unevenCatalogues({ root, locales, themeMessages }: Sources): Generator<Finding> {
  const own = new Map(locales.map((locale) => [locale, ownKeys(root, locale, themeMessages)]));
  const all = new Set([...own.values()].flatMap(({ application }) => [...application]));
  const { stock: everyStockText } = ownKeys(root, 'en', themeMessages);
  for (const [locale, { application, stock }] of own) {
    const lacks = (key: string): boolean => !application.has(key) && !stock.has(key);
    for (const key of [...all].filter((each) => lacks(each) && !everyStockText.has(each)))
      yield {
        id: 'missing-translation',
        file: fileOf(locale),
        path: key,
        problem: `no text in "${locale}"`,
        hint: 'Another language has one: translate it.',
      };
  }
}

/**
 * The languages that lack some of the framework's own texts. Each release adds texts, so one that is `partly`
 * translated is only warned of.
 */
export function* untranslatedStock(
  { root, locales, themeMessages }: Pick<Sources, 'root' | 'locales' | 'themeMessages'>,
  extent: 'wholly' | 'partly',
): Generator<Finding> {
  const { stock: everyStockText } = ownKeys(root, 'en', themeMessages);
  const ofThemes = themeMessages.map((folder) => join(folder, 'en.json')).filter((path) => existsSync(path));
  const sources = ["the package's dist/i18n/messages/en.json", ...ofThemes.map((path) => relative(root, path))];
  for (const locale of locales) {
    const { application, stock } = ownKeys(root, locale, themeMessages);
    const untranslated = [...everyStockText].filter((key) => !application.has(key) && !stock.has(key));
    if (untranslated.length === 0 || extent !== (untranslated.length === everyStockText.size ? 'wholly' : 'partly'))
      continue;
    yield {
      id: 'missing-translation',
      file: fileOf(locale),
      path: 'handrail',
      problem: `${untranslated.length} of the framework's own texts have no translation, such as "${untranslated[0]}"`,
      hint: `Translate ${sources.join(' and ')} into this file.`,
    };
  }
}

/** With one language, a title or a label made from its name may do. With several it cannot. */
function* unnamedParts(
  state: StateNode,
  shown: readonly string[],
  has: (key: string) => boolean,
): Generator<[key: string, path: string]> {
  // A page with one question is headed by its label, but a run's progress indicator still needs a name for it.
  const isNamed = soleFieldOf(state) && (!state.flow?.runs || has(`steps.${state.name}`));
  if (!state.screen.title && !isNamed && !taskListedBy(state)) yield [`titles.${state.name}`, state.path];
  for (const { name, path } of state.tasks ?? []) yield [`tasks.${name}`, path];
  const posts = postsOf(state).filter(({ name, builtIn }) => !builtIn && (shown.includes('*') || shown.includes(name)));
  for (const { form, path } of posts) {
    const rows = Object.values(form?.fields ?? {}).flatMap((field) => Object.entries(field.rows?.fields ?? {}));
    for (const [name, { control, options }] of [...Object.entries(form?.fields ?? {}), ...rows]) {
      if (control === 'hidden') continue;
      yield [`fields.${name}`, path];
      for (const { value, label } of Array.isArray(options) ? options : []) {
        const isPlain =
          label !== undefined ||
          typeof value === 'number' ||
          value === 'yes' ||
          value === 'no' ||
          has(`fields.${value}`) ||
          taskOffered(state, name, value);
        if (!isPlain) yield [`options.${name}.${value}`, path];
      }
    }
  }
}

export function* checkTranslations(sources: Sources): Generator<Finding> {
  const { machine, views, catalogues, locales } = sources;
  yield* unevenCatalogues(sources);
  yield* untranslatedStock(sources, 'wholly');
  const known = new Set([...catalogues.values()].flatMap((catalogue) => [...catalogue.keys()]));
  const states = [...(machine?.flows.values() ?? [])].flatMap((flow) => [...flow.states.values()]);
  const unnamed = new Map<string, Set<string>>();
  for (const state of states) {
    const has = (key: string): boolean =>
      [...state.messageScopes.map((scope) => `${scope}.`), '', 'handrail.'].some((scope) => known.has(scope + key));
    const templates = templatesOf(views, state);
    for (const { file, messages } of templates) {
      for (const { key, line } of messages.filter(
        (each) => !(each.key.startsWith('.') ? has(each.key.slice(1)) : known.has(each.key)),
      ))
        yield {
          id: 'missing-translation',
          file: `${file}:${line}`,
          path: '',
          problem: `no message "${key}"`,
          hint: `Add it to ${fileOf(locales[0] as string)}. ${suggest(key, known)}`,
        };
    }
    for (const [key, path] of locales.length > 1
      ? unnamedParts(
          state,
          templates.filter(({ file }) => !file.includes('components')).flatMap(({ forms }) => forms),
          has,
        )
      : []) {
      if (!has(key)) unnamed.set(key, (unnamed.get(key) ?? new Set<string>()).add(path));
    }
  }
  // One text at the top of a file serves every place.
  for (const [key, [path = '', ...others]] of unnamed)
    yield {
      id: 'missing-translation',
      path,
      problem: `no text "${key}"`,
      hint: `Add it to ${locales.map(fileOf).join(' and ')}.${others.length > 0 ? ` It is also needed by ${others.join(', ')}.` : ''}`,
    };
}
