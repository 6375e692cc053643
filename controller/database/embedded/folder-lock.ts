import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StartError } from '../../common/start-error.ts';

export class FolderInUse extends StartError {}

/** Claims a folder by listening on a socket named after it: unlike a pid file, that cannot outlive its process. */
export async function lockFolder(folder: string): Promise<() => void> {
  const name = `handrail-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 24)}`;
  const nameless = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string];
  const address = nameless ?? join(tmpdir(), name);
  if (!nameless && !(await answers(address))) rmSync(address, { force: true });
  const server: Server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(address), 'listening');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw cause;
    throw new FolderInUse(`The data folder ${folder} is in use by another process: stop it, or set another DATA_DIR.`);
  }
  return () => void server.close();
}

async function answers(address: string): Promise<boolean> {
  const socket = connect(address);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
