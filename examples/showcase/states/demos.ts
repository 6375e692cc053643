import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Input, state, typed } from 'koa-handrail';
import { PARCELS, type parcelSearch } from '../actions/parcels.ts';

const PAGE_SIZE = 5;

const sourceOf = (file: string): { file: string; text: string } => ({
  file,
  text: readFileSync(join(import.meta.dirname, '..', file), 'utf8').replace(/^import .*\n+/gm, ''),
});

/** A live view beside the file that makes it. */
function demo(view: string, file: string) {
  const source = sourceOf(file);
  return state({ view: 'demo', load: () => ({ demo: `demos/${view}`, source }) });
}

export const formDemo = (name: string) => demo('form', `actions/forms/${name}.ts`);

export const viewDemo = (name: string) => demo(name, `views/demos/${name}.njk`);

const tableSource = sourceOf('views/demos/table.njk');

export const tableDemo = state({
  view: 'demo',
  params: typed<Partial<Input<typeof parcelSearch>>>(),
  load({ params: { sort = 'code', direction, page = 1 }, session }) {
    const all = PARCELS.filter(({ code }) => !session.archived?.includes(code));
    all.sort((a, b) => (a[sort] < b[sort] ? -1 : 1) * (direction === 'desc' ? -1 : 1));
    const pages = Math.max(1, Math.ceil(all.length / PAGE_SIZE));
    const number = Math.min(page, pages);
    const parcels = all.slice((number - 1) * PAGE_SIZE, number * PAGE_SIZE);
    return { demo: 'demos/table', source: tableSource, parcels, paging: { number, pages } };
  },
});
