// Queries, tables and spreadsheets, as a program written against the first release uses them. Compiled, never run.
import {
  type Context,
  DatabaseError,
  type Db,
  download,
  form,
  type Input,
  type Message,
  type Paged,
  type Row,
  RowsError,
  readSheet,
  type Upload,
  writeSheet,
} from 'koa-handrail';
import { books, placeForm, shelves } from '../gallery/config.ts';
import { has, is, some } from './expect.ts';

type Key = { id: number; version: number };
type Shelf = Key & { name: string };
type Book = Key & { title: string; pages: number; shelf: number | null };

const context = some<Context>();
const { db } = context;

is<Record<string, unknown>[]>()(await db.any(''));
is<Key[]>()(await db.any<Key>('', [1]));
is<Key>()(await db.one<Key>('', { id: 1 }));
is<Key | undefined>()(await db.oneOrNone<Key>('', [1]));
is<number>()(await db.run('', [1]));
is<Key>()(await db.versioned<Key>('', [1]));
for await (const batch of db.batches<Key>('', [1])) is<Key[]>()(batch);
is<Db>()(await db.atomically(async (inner) => inner));

const failed = new DatabaseError('stale', 'message', new Error());
has<{ message: string; code: string | undefined; constraint: string | undefined; table: string | undefined }>()(failed);
// biome-ignore format: one list
export const reasons: DatabaseError['reason'][] = [
  'duplicate', 'missing-reference', 'still-referenced', 'invalid', 'stale', 'contention', 'read-only', 'unavailable', 'other',
];
is<boolean>()(failed.reason.startsWith('s'));

const refused = new RowsError([{ reason: 'stale', item: '/0', name: undefined, field: undefined }]);
export const rowReasons: RowsError['reason'][] = ['invalid', 'missing', 'stale', 'duplicate', 'referenced'];
for (const problem of refused.problems)
  has<{ reason: RowsError['reason']; item: string; name: string | undefined; field: string | undefined }>()(problem);

is<Book>()(some<Row<Input<typeof books.form>>>());
is<string>()(books.name);
is<Book | undefined>()(await books.one(db, 1));
is<Book | undefined>()(await books.oneNamed(db, 'a'));
is<Book[]>()(await books.find(db, [1]));
is<Book[]>()(await books.named(db, ['a']));
is<Shelf | null | undefined>()((await books.one(db, 1, { with: { shelf: shelves } }))?.shelf);
is<Book[] | undefined>()((await shelves.oneNamed(db, 'a', { with: { books } }))?.books);
is<(Shelf & { books: Book[] })[]>()(await shelves.find(db, [1], { with: { books } }));
is<(Shelf & { books: Book[] })[]>()(await shelves.named(db, ['a'], { with: { books } }));

is<Paged<Shelf>>()(await shelves.list(db));
const found = await books.list(db, {
  search: 'a',
  where: { title: ['a', 'b'], pages: { min: 1, max: 2 }, shelf: null, long: true },
  sort: 'leaves',
  direction: 'desc',
  page: '2',
  size: 10,
  with: { shelf: shelves },
});
for (const row of found.rows) has<{ title: string; shelf: Shelf | null; leaves: unknown }>()(row);
has<{ count: number; hasMore: boolean; number: number | undefined; pages: number | undefined }>()(found);
has<Record<'previous' | 'next' | 'last', string | undefined>>()(found);

has<Key>()(await books.add(context, { title: 'a', pages: 1 }));
for (const saved of await books.save(context, [{ title: 'a' }, { id: 1, version: 1, shelf: null }])) has<Key>()(saved);
for (const saved of await shelves.save(context, [{ name: 'a', books: [{ title: 'b' }] }], { with: { books } }))
  has<Key & { books?: Key[] }>()(saved);
is<Promise<void>>()(books.remove(db, [{ id: 1 }, { id: 2, version: 1 }]));

const references = form({ chosen: shelves.choice(), found: books.lookup(), maybe: books.lookup({ optional: true }) });
type Found = { value: number; label: string };
has<{ chosen: number; found: Found; maybe?: Found }>()(some<Input<typeof references>>());

has<{ rows: { place: string }[]; error: Message | undefined }>()(await readSheet(context, some<Upload>(), placeForm));
const sheet = writeSheet(context, { name: 'a', format: 'csv', form: placeForm, rows: [{ place: 'a' }] });
has<{ filename: string; type: string; body: AsyncIterable<string | Uint8Array> }>()(sheet);
download(writeSheet(context, { name: 'a', format: 'xlsx', form: placeForm, rows: db.batches('') }));
