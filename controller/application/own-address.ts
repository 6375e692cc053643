// Outside production, absolute addresses lead to where the server listens, unless BASE_URL says otherwise.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { BaseUrl } from '../common/base-url.ts';
import type { Settings } from './settings.ts';

/** The server's note to a worker in another process, which cannot know its port. */
const noteIn = ({ dataFolder }: Settings): string => join(dataFolder, 'address');

export function httpOrigin(host: string, port: number): string {
  const shown = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return `http://${shown}:${port}`;
}

export function openBaseUrl(settings: Settings, prefix: string): BaseUrl {
  const baseUrl = new BaseUrl(settings.baseUrl, prefix);
  const note = noteIn(settings);
  if (!settings.production)
    baseUrl.defaultTo(() => (existsSync(note) ? readFileSync(note, 'utf8') : httpOrigin(settings.host, settings.port)));
  return baseUrl;
}

/** For a process that serves pages at `origin`. */
export function noteOwnAddress(baseUrl: BaseUrl, settings: Settings, origin: string): void {
  if (settings.production) return;
  baseUrl.defaultTo(() => origin);
  try {
    writeFileSync(noteIn(settings), baseUrl.origin ?? origin);
  } catch {
    // With no data folder to write in, a worker goes by its own HOST and PORT.
  }
}

/** A mounted application learns where its host listens from this end of a connection, which no client can choose. */
export function ownAddressLearner(baseUrl: BaseUrl, settings: Settings): (socket: Socket) => void {
  let isKnown = settings.production;
  return ({ localAddress, localPort }) => {
    if (isKnown || !localAddress || !localPort) return;
    isKnown = true;
    noteOwnAddress(baseUrl, settings, httpOrigin(localAddress.replace(/^::ffff:/, ''), localPort));
  };
}
