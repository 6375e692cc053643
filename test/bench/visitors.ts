// The load. It shares the machine with what it measures, so it speaks HTTP on bare sockets and reads pages by pattern.
import { connect } from 'node:net';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';

export const VISITORS = 16;

const arriving = Buffer.alloc(64 * 1024);
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };
const unescaped = (text) => text.replaceAll('&amp;', '&');

export class Browser {
  cookies = new Map();
  /** Lines to add to each request. */
  headers = '';
  /** Of the last page. */
  address;
  bytes = 0;
  onPage;
  latencies;
  #socket;
  #received = '';
  #waiting;

  constructor(port, latencies) {
    this.latencies = latencies;
    const onread = { buffer: arriving, callback: (size) => this.#take(arriving.toString('latin1', 0, size)) };
    this.#socket = connect({ port, host: '127.0.0.1', noDelay: true, onread });
    this.#socket.on('error', (error) => this.#waiting?.reject(error));
    this.#socket.on('close', () => this.#waiting?.reject(new Error('The server hung up')));
  }

  close() {
    this.#socket.destroy();
  }

  #take(chunk) {
    this.bytes += chunk.length;
    this.#received += chunk;
    const end = this.#received.indexOf('\r\n\r\n');
    if (end < 0) return;
    const head = this.#received.slice(0, end);
    const body = this.#received.slice(end + 4);
    const length = /content-length: (\d+)/i.exec(head)?.[1];
    if (length === undefined ? !body.endsWith('0\r\n\r\n') : body.length < Number(length)) return;
    this.#received = '';
    const decode = DECODERS[/content-encoding: (\w+)/i.exec(head)?.[1]];
    this.#waiting.resolve({ head, body: decode ? decode(Buffer.from(body, 'latin1')).toString('latin1') : body });
  }

  /** Follows redirects, and gives the page. */
  async go(address, form?) {
    const cookie = this.cookies.size > 0 ? `Cookie: ${[...this.cookies.values()].join('; ')}\r\n` : '';
    const rest =
      form === undefined
        ? '\r\n'
        : `Content-Type: application/x-www-form-urlencoded\r\nContent-Length: ${form.length}\r\n\r\n${form}`;
    const started = performance.now();
    const { head, body } = await new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      this.#socket.write(
        `${form === undefined ? 'GET' : 'POST'} ${address} HTTP/1.1\r\nHost: localhost\r\nAccept: text/html\r\n${this.headers}${cookie}${rest}`,
      );
    });
    this.latencies.push(performance.now() - started);
    for (const [, pair, name] of head.matchAll(/set-cookie: (([^=]+)=[^;\r]*)/gi)) this.cookies.set(name, pair);
    if (head[9] === '3') return this.go(/location: (\S+)/i.exec(head)[1]);
    if (!head.startsWith('HTTP/1.1 200') || !body.includes('data-zone="menu"'))
      throw new Error(`${address}: ${head}\n${body.slice(0, 2000)}`);
    this.address = address;
    this.onPage?.(body);
    return body;
  }

  expect(page, text) {
    const at = page.indexOf(text);
    if (at < 0) throw new Error(`${this.address} does not show ${text}:\n${page}`);
    return at;
  }

  /** Follows the link whose tag holds `mark`, or else the first one after the tag that does. */
  follow(page, mark) {
    const link = page.indexOf('<a ', page.lastIndexOf('<', this.expect(page, mark)));
    return this.go(unescaped(/href="([^"]+)"/.exec(page.slice(link, page.indexOf('>', link)))[1]));
  }

  /** Sends the form that has the button for `post:ACTION`. */
  press(page, action, fields = {}) {
    const button = this.expect(page, `data-action="post:${action}"`);
    return this.submit(page.slice(page.lastIndexOf('<form', button), button), String(new URLSearchParams(fields)));
  }

  submit(page, fields) {
    const hidden = [...page.matchAll(/<input type="hidden" name="([^"]+)" value="([^"]*)"/g)].map(
      ([, name, value]) => `${name}=${encodeURIComponent(value)}`,
    );
    return this.go(unescaped(/<form method="post" action="([^"]+)"/.exec(page)[1]), [...hidden, fields].join('&'));
  }
}

let newcomers = 0;

async function journey(browser) {
  browser.cookies.clear();
  const name = `Visitor${++newcomers}x`;
  const delivery = await browser.submit(
    await browser.go('/'),
    `name=${name}&email=visitor%40example.com&phone=0123456789`,
  );
  const review = await browser.submit(delivery, 'street=1+Sample+Street&city=Exampleton&quantity=2');
  const receipt = await browser.submit(review, '');
  if (!receipt.includes(name) || !/data-value="number"[^>]*>\d/.test(receipt))
    throw new Error(`Not this visitor's receipt:\n${receipt}`);
}

/** So many visitors at a time, until `isOver` says so. Every journey that begins is finished. */
export async function load(
  port,
  isOver,
  task = journey,
  { visitors = VISITORS, headers = '', onPage = undefined } = {},
) {
  const latencies = [];
  let [begun, journeys, bytes] = [0, 0, 0];
  const started = performance.now();
  await Promise.all(
    Array.from({ length: visitors }, async (_, seat) => {
      const browser = Object.assign(new Browser(port, latencies), { headers, onPage });
      for (; !isOver(begun++, (performance.now() - started) / 1000); journeys++) await task(browser, seat);
      bytes += browser.bytes;
      browser.close();
    }),
  );
  const seconds = (performance.now() - started) / 1000;
  return {
    journeys,
    bytes,
    rate: journeys / seconds,
    p99: Float64Array.from(latencies).sort()[Math.floor(latencies.length * 0.99)],
  };
}
