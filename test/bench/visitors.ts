// The load. It shares the machine with what it measures, so it speaks HTTP on bare sockets and reads pages by pattern.
import { connect } from 'node:net';

const arriving = Buffer.alloc(64 * 1024);
const unescaped = (text) => text.replaceAll('&amp;', '&');

export class Browser {
  cookies = new Map();
  latencies;
  #socket;
  #received = '';
  #waiting;

  constructor(port, latencies) {
    this.latencies = latencies;
    const onread = { buffer: arriving, callback: (size) => this.#take(arriving.toString('latin1', 0, size)) };
    this.#socket = connect({ port, host: '127.0.0.1', noDelay: true, onread });
    this.#socket.on('close', () => this.#waiting?.reject(new Error('The server hung up')));
  }

  close() {
    this.#socket.destroy();
  }

  #take(chunk) {
    this.#received += chunk;
    const end = this.#received.indexOf('\r\n\r\n');
    if (end < 0) return;
    const head = this.#received.slice(0, end);
    const body = this.#received.slice(end + 4);
    const length = /content-length: (\d+)/i.exec(head)?.[1];
    if (length === undefined ? !body.endsWith('0\r\n\r\n') : body.length < Number(length)) return;
    this.#received = '';
    this.#waiting.resolve({ head, body });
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
        `${form === undefined ? 'GET' : 'POST'} ${address} HTTP/1.1\r\nHost: localhost\r\nAccept: text/html\r\n${cookie}${rest}`,
      );
    });
    this.latencies.push(performance.now() - started);
    for (const [, pair, name] of head.matchAll(/set-cookie: (([^=]+)=[^;\r]*)/gi)) this.cookies.set(name, pair);
    if (head[9] === '3') return this.go(/location: (\S+)/i.exec(head)[1]);
    if (!head.startsWith('HTTP/1.1 200') || !body.includes('data-zone="menu"'))
      throw new Error(`${address}: ${head}\n${body.slice(0, 2000)}`);
    return body;
  }

  submit(page, fields) {
    const hidden = [...page.matchAll(/<input type="hidden" name="([^"]+)" value="([^"]*)"/g)].map(
      ([, name, value]) => `${name}=${encodeURIComponent(value)}`,
    );
    return this.go(unescaped(/<form method="post" action="([^"]+)"/.exec(page)[1]), [...hidden, fields].join('&'));
  }
}

let visitors = 0;

async function journey(browser) {
  browser.cookies.clear();
  const name = `Visitor${++visitors}x`;
  const delivery = await browser.submit(
    await browser.go('/'),
    `name=${name}&email=visitor%40example.com&phone=0123456789`,
  );
  const review = await browser.submit(delivery, 'street=1+Sample+Street&city=Exampleton&quantity=2');
  const receipt = await browser.submit(review, '');
  if (!receipt.includes(name) || !/data-value="number"[^>]*>\d/.test(receipt))
    throw new Error(`Not this visitor's receipt:\n${receipt}`);
}

/** Sixteen visitors at a time, each a new one, until `isOver` says so. Every journey that begins is finished. */
export async function load(port, isOver, task = journey) {
  const latencies = [];
  let [begun, journeys] = [0, 0];
  const started = performance.now();
  await Promise.all(
    Array.from({ length: 16 }, async () => {
      const browser = new Browser(port, latencies);
      for (; !isOver(begun++, (performance.now() - started) / 1000); journeys++) await task(browser);
      browser.close();
    }),
  );
  const seconds = (performance.now() - started) / 1000;
  return {
    journeys,
    rate: journeys / seconds,
    p99: Float64Array.from(latencies).sort()[Math.floor(latencies.length * 0.99)],
  };
}
