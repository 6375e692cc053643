import type { Limits } from '../common/limits.ts';
import { bound, type Db } from '../database/db.ts';
import type { Values } from '../forms/field.ts';
import { PARAMETER } from '../machine/addresses.ts';
import type { Signer } from './signer.ts';

/** Proxies refuse long addresses. This leaves room under 2 kB for a language to be added. */
export const LONGEST_ADDRESS = 1900;

/** Among some parameters: the id of those that did not fit. */
const REST = '_rest';
/** The bytes that it takes there. */
const REST_BYTES = 35;

const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value) ?? '');

/** The request that something is kept for. */
interface Occasion {
  readonly now: Date;
  /** Without it nothing is stored, and what is long stays long. */
  readonly mayOverflow: boolean;
}

/** Keeps what is too long for an address, under an id that only this server can work out from the content. */
export class Overflow {
  readonly #db: Db;
  readonly #signer: Signer;
  readonly #lifetimeMs: number;

  constructor(db: Db, signer: Signer, { sessionSeconds }: Limits) {
    this.#db = db;
    this.#signer = signer;
    this.#lifetimeMs = sessionSeconds * 1000;
  }

  /** Parameters of `room` bytes at most. The largest members go first, so a long text is kept once while the others change. */
  async shrink(params: Values, room: number, { now, mayOverflow }: Occasion): Promise<Values> {
    if (!mayOverflow || bytesOf(params) <= room) return params;
    const [staying, leaving]: [Values, Values] = [{}, {}];
    let used = REST_BYTES;
    for (const [name, value] of Object.entries(params).sort((a, b) => bytesOf(a[1]) - bytesOf(b[1]))) {
      used += bytesOf({ [name]: value });
      (used <= room ? staying : leaving)[name] = value;
    }
    const content = JSON.stringify(leaving);
    await this.#put(content, now);
    return { ...staying, [REST]: this.#idOf(content) };
  }

  isShrunk(params: Values): boolean {
    return REST in params;
  }

  /** The parameters that `shrink` was given, unless they have expired. */
  async expand({ [REST]: id, ...staying }: Values): Promise<Values | undefined> {
    const content = await this.find(String(id));
    return content === undefined ? undefined : { ...staying, ...JSON.parse(content) };
  }

  /** One of the application's own addresses, or a short one that stands for it if it is longer than `room`. */
  async fit(address: string, { now, mayOverflow }: Occasion, room = LONGEST_ADDRESS): Promise<string> {
    if (address.length <= room || !mayOverflow || !address.includes('?')) return address;
    await this.#put(splitAddress(address)[1], now);
    return this.standIn(address);
  }

  /** What `fit` will give for a long address, for code that cannot wait. It works once `fit` has been called. */
  standIn(address: string): string {
    const [path, query, fragment] = splitAddress(address);
    return `${path}?${PARAMETER.query}=${this.#idOf(query)}${fragment}`;
  }

  async find(id: string): Promise<string | undefined> {
    if (!/^[\w-]{22}$/.test(id)) return undefined;
    const row = await this.#db.oneOrNone<{ content: string }>('select content from handrail.overflow where id = $1', [
      id,
    ]);
    return row?.content;
  }

  #idOf(content: string): string {
    return this.#signer.derive('overflow', content).slice(0, 22);
  }

  // It must outlive any token signed now. It is kept twice as long, so that showing it again seldom writes.
  async #put(content: string, now: Date): Promise<void> {
    const after = (lifetimes: number): Date => new Date(now.getTime() + lifetimes * this.#lifetimeMs);
    await this.#db.run(
      `insert into handrail.overflow select $1, $2, $3
       where not exists (select from handrail.overflow where id = $1 and expires_at > $4)
       on conflict (id) do update set expires_at = excluded.expires_at`,
      bound(this.#idOf(content), content, after(2), after(1)),
    );
  }
}

function splitAddress(address: string): [path: string, query: string, fragment: string] {
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(address) ?? [];
  return [path, query, fragment];
}
