// Serves an application from the compiled package, without whichever shortcut the benchmark names in a message.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { listen } from '../../dist/application/listen.js';
import { createLog } from '../../dist/application/log.js';
import { openApplication, SHORTCUTS } from '../../dist/application/open.js';
import { prepare } from '../../dist/application/prepare.js';
import { migrate, readSchema } from '../../dist/database/migrate.js';

const { default: config } = await import(pathToFileURL(join(process.argv[2], 'config.ts')).href);
const { DATABASE_URL: databaseUrl, SECRET } = process.env;
await migrate(databaseUrl, readSchema(config.root, true));
const log = createLog('info');
const prepared = prepare(config, true);

const variants = new Map();
async function variant(without) {
  if (!variants.has(without)) {
    const shortcuts = SHORTCUTS.filter((name) => without !== name && without !== 'all');
    const options = { databaseUrl, secrets: [SECRET], log, shortcuts };
    const { koa } = await openApplication(prepared, options);
    variants.set(without, koa.callback());
  }
  return variants.get(without);
}

let serve = await variant('');
process.on('message', async ({ without }) => {
  if (without === undefined) return;
  serve = await variant(without);
  process.send('ready');
});
const server = await listen('127.0.0.1', 0);
server.serve((request, response) => serve(request, response));
console.log(`Serving at ${server.url}`);
