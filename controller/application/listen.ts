import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { StartError } from '../common/start-error.ts';
import { httpOrigin } from './own-address.ts';

export interface Listening {
  url: string;
  /** Requests that arrive before this is called wait for it. */
  serve(listener: RequestListener): void;
  /** Stops accepting, and waits for the requests in flight. */
  close(): Promise<void>;
}

const GRACE_MS = 20_000;

/** `variable` is the setting that gave the port. */
export async function listen(host: string, port: number, variable = 'PORT'): Promise<Listening> {
  let listener: RequestListener | undefined;
  const waiting: Parameters<RequestListener>[] = [];
  let inFlight = 0;
  let closing = false;
  // Browsers keep connections open, some without ever having used them.
  const hangUpIfIdle = (): void => {
    if (closing && inFlight === 0) server.closeAllConnections();
  };
  const server = createServer((request, response) => {
    inFlight++;
    if (closing) response.setHeader('Connection', 'close');
    response.once('close', () => {
      inFlight--;
      hangUpIfIdle();
    });
    if (listener) listener(request, response);
    else waiting.push([request, response]);
  });
  // Longer than proxies keep a connection, or one may send a request just as it is closed.
  server.keepAliveTimeout = 75_000;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    throw new StartError(explain(cause as NodeJS.ErrnoException, host, port, variable), { cause });
  }

  return {
    url: httpOrigin(host, (server.address() as AddressInfo).port),
    serve(handler) {
      listener = handler;
      for (const exchange of waiting.splice(0)) handler(...exchange);
    },
    async close() {
      closing = true;
      const closed = once(server.close(), 'close');
      const timer = setTimeout(() => server.closeAllConnections(), listener ? GRACE_MS : 0);
      hangUpIfIdle();
      await closed;
      clearTimeout(timer);
    },
  };
}

function explain({ code, message }: NodeJS.ErrnoException, host: string, port: number, variable: string): string {
  if (code === 'EADDRINUSE')
    return `Port ${port} on ${host} is already in use: stop what uses it, or set another ${variable}.`;
  if (code === 'EACCES') return `This user may not listen on port ${port}: set a ${variable} above 1023.`;
  return `Cannot listen on HOST ${JSON.stringify(host)}: ${message}`;
}
