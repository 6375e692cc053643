// Imports an application's TypeScript, which needs no build.

import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { register } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileSources, IMPORT_LATER } from './compile.ts';

/** Where bin.js has put the checkout's compiled modules, if those are what is running. */
const BUNDLE: string | undefined = Reflect.get(globalThis, Symbol.for('handrail.bundle'));
/** The application must get the very framework that is running. */
const REDIRECTS: Record<string, string> = Object.fromEntries(
  (BUNDLE ? ['index', 'testing/index'] : []).map((name) => [
    new URL(`../../${name}.ts`, import.meta.url).href,
    `${BUNDLE}${name}.js`,
  ]),
);
/** Node's options that change how modules are found or loaded, or that look at them afterwards. */
const SPECIAL_OPTIONS = /tsx|--(experimental-)?loader|--conditions|(^| )-C |--preserve-symlinks|--inspect/;
/** What Node says of a package that needs tsx: one in TypeScript, or whose imports lack an extension or a type. */
const NEEDS_TSX = /^ERR_(MODULE_NOT_FOUND|UNKNOWN_FILE_EXTENSION|UNSUPPORTED_|IMPORT_)/;

const IS_UNDER_TSX = import.meta.url.endsWith('.ts') && !BUNDLE;

let registration: Promise<void> | undefined;

async function registerTsx(isRetry: boolean): Promise<void> {
  (await import('tsx/esm/api')).register();
  const data = { redirects: REDIRECTS, framework: BUNDLE ?? new URL('../..', import.meta.url).href, isRetry };
  if (BUNDLE || isRetry) register('./redirect.js', import.meta.url, { data });
}

async function importWithTsx<Exports>(url: string, isRetry: boolean): Promise<Exports> {
  registration ??= IS_UNDER_TSX ? Promise.resolve() : registerTsx(isRetry);
  await registration;
  return import(url);
}

/** With tsx, which takes any module, but needs a thread of its own for as long as the process lives. */
export const importSource = <Exports>(path: string): Promise<Exports> => importWithTsx(pathToFileURL(path).href, false);

function needsTsx(error: unknown): boolean {
  const isOfLinking = error instanceof SyntaxError && error.message.includes('requested module');
  return isOfLinking || NEEDS_TSX.test(String((error as NodeJS.ErrnoException | undefined)?.code));
}

/** For a package that the application asks for with `import()`, when it is too late to load everything with tsx. */
const importLater = (url: string): Promise<unknown> =>
  import(url).catch((error: unknown) => {
    if (!needsTsx(error)) throw error;
    return importWithTsx(`${url}?retry`, true);
  });

function temporaryFolder(): string | undefined {
  try {
    return mkdtempSync(join(realpathSync(tmpdir()), 'handrail-sources-'));
  } catch {
    return undefined;
  }
}

/**
 * For the only module of the application that this process imports. It is compiled afresh, with all that it imports,
 * and Node loads the result by itself. Whatever cannot be loaded that way is left to tsx, mistakes included.
 */
export async function importOnly<Exports>(path: string): Promise<Exports> {
  const isSpecial = SPECIAL_OPTIONS.test([...process.execArgv, process.env.NODE_OPTIONS].join(' '));
  const hasTsx = IS_UNDER_TSX || registration !== undefined;
  const folder = hasTsx || isSpecial || process.env.NODE_V8_COVERAGE ? undefined : temporaryFolder();
  if (!folder) return importSource(path);
  try {
    const compiled = await compileSources(realpathSync(path), folder, REDIRECTS).catch(() => undefined);
    process.setSourceMapsEnabled(true);
    Reflect.set(globalThis, Symbol.for(IMPORT_LATER), importLater);
    if (compiled) return await import(compiled);
  } catch (error) {
    if (!needsTsx(error)) throw error;
    return importWithTsx(pathToFileURL(path).href, true);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return importSource(path);
}
