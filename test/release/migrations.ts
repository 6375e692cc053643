import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** As the ledger reckons it: Git may change line endings, and that is no edit. */
export const checksumOf = (path) =>
  createHash('sha256').update(readFileSync(path, 'utf8').replaceAll('\r\n', '\n')).digest('hex');

/** The checksum of each migration that a checkout ships, by its path there. */
export function checksumsIn(checkout) {
  const examples = readdirSync(join(checkout, 'examples')).map((name) => `examples/${name}/db`);
  const files = ['controller/database', 'db', 'controller/cli/starter/db', ...examples].flatMap((folder) =>
    readdirSync(join(checkout, folder, 'migrations')).map((name) => `${folder}/migrations/${name}`),
  );
  return Object.fromEntries(files.map((file) => [file, checksumOf(join(checkout, file))]));
}
