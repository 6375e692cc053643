import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadCatalogues } from '../../controller/i18n/catalogue.ts';
import { Translator } from '../../controller/i18n/translator.ts';
import { compile } from '../../controller/machine/compile.ts';
import { postsOf } from '../../controller/machine/nodes.ts';
import { ROOT } from '../support/processes.ts';

// Buttons and hidden fields send these, so nobody is asked for them.
const NEVER_TYPED = ['id', 'number', 'appointment', 'kind', 'theme', 'job', 'item', 'event'];

const askedFor = (form) =>
  Object.entries(form?.fields ?? {}).flatMap(([name, field]) => [
    ...(field.required && field.control !== 'hidden' && !field.messages?.required ? [name] : []),
    ...askedFor(field.rows),
  ]);

for (const folder of ['.', ...readdirSync(join(ROOT, 'examples')).map((name) => `examples/${name}`)]) {
  test(`${folder}: each required field and each list's count has words of its own, in each language`, async () => {
    const config = (await import(join(ROOT, folder, 'config.ts'))).default;
    const states = [...compile(config).flows.values()].flatMap((flow) => [...flow.states.values()]);
    const lacking = new Set();
    for (const [locale, catalogue] of loadCatalogues(config.root, config.locales, [])) {
      const translator = new Translator(locale, catalogue, true);
      for (const state of states) {
        const find = (key) => translator.findIn(state.messageScopes, key, { count: 2 });
        const isResource = state.messageScopes.includes('handrail.resource');
        if (isResource && find('count') === translator.find('handrail.resource.count', { count: 2 }))
          lacking.add(`${locale} ${state.flow.name} count`);
        for (const name of postsOf(state).flatMap(({ form }) => askedFor(form)))
          if (!NEVER_TYPED.includes(name) && !find(`errors.${name}.required`))
            lacking.add(`${locale} ${state.flow.name} ${name}`);
      }
    }
    assert.equal([...lacking], []);
  });
}

test.run();
