// Records what a release stores and offers: npx tsx test/release/pin.ts CHECKOUT FORMAT
// CHECKOUT is a checkout of that release, with its packages installed. The files go to formats/FORMAT.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

function stop(reason) {
  console.error(reason);
  process.exit(2);
}

const [path = '', format = ''] = process.argv.slice(2);
if (!/^\d+$/.test(format)) stop('Usage: npx tsx test/release/pin.ts CHECKOUT FORMAT');
const checkout = resolve(path);
const tsconfig = join(checkout, 'tsconfig.json');
const folder = join(import.meta.dirname, 'formats', format);
if (!existsSync(join(checkout, 'node_modules'))) stop(`${checkout} is not a checkout with its packages installed.`);
if (existsSync(folder)) stop(`The format ${format} is pinned already, in ${folder}.`);

if (fileURLToPath(import.meta.resolve('koa-handrail')).startsWith(join(checkout, 'controller'))) {
  const { recordStored } = await import('./record/stored.ts');
  const { describeSurface } = await import('./surface/describe.ts');
  const files = await recordStored(checkout);
  for (const [part, facts] of Object.entries(await describeSurface(checkout))) files[`${part}.tsv`] = String(facts);
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  execFileSync('npx', ['biome', 'format', '--write', folder], { stdio: 'inherit' });
} else if (process.env.TSX_TSCONFIG_PATH === tsconfig) {
  stop(`${tsconfig} does not lead "koa-handrail" to that checkout.`);
} else {
  // Again, with the checkout's tsconfig.json, whose paths make "koa-handrail" mean the release.
  const env = { ...process.env, TSX_TSCONFIG_PATH: tsconfig };
  execFileSync(process.execPath, ['--import', 'tsx', ...process.argv.slice(1)], { env, stdio: 'inherit' });
}
