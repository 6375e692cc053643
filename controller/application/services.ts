import { AsyncLocalStorage } from 'node:async_hooks';
import { StartError } from '../common/start-error.ts';
import { suggest } from '../common/suggest.ts';
import type { Services } from '../context/context.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { type Db, delegateDb } from '../database/db.ts';
import type { ServiceContext } from '../machine/config.ts';

type Factories = Record<string, (context: ServiceContext) => unknown>;

export interface BuiltServices extends Pick<Runtime, 'services' | 'withDb'> {
  close(): Promise<void>;
}

/** Builds each service once, its dependencies first. Outside a request, their queries go to `standalone`. */
export async function buildServices(
  factories: Factories,
  standalone: Db,
  onError: (error: unknown) => void,
  clock?: () => Date,
): Promise<BuiltServices> {
  const storage = new AsyncLocalStorage<() => Db>();
  const db = delegateDb(() => storage.getStore()?.() ?? standalone);
  const built = new Map<string, Promise<unknown>>();
  const needs = new Map<string, Set<string>>();
  const disposers: (() => unknown)[] = [];

  const pathBetween = (from: string, to: string): string[] | undefined =>
    from === to
      ? [to]
      : [...(needs.get(from) ?? [])]
          .map((next) => pathBetween(next, to))
          .find(Boolean)
          ?.toSpliced(0, 0, from);

  async function use(name: string, user?: string): Promise<unknown> {
    const factory = Object.hasOwn(factories, name) ? factories[name] : undefined;
    if (!factory)
      throw new StartError(
        `services.${user} uses "${name}", which is no service. ${suggest(name, Object.keys(factories))}`,
      );
    if (user) {
      const circle = pathBetween(name, user);
      if (circle) throw new StartError(`Services need each other in a circle: ${[user, ...circle].join(' → ')}.`);
      needs.set(user, (needs.get(user) ?? new Set<string>()).add(name));
    }
    if (!built.has(name))
      built.set(
        name,
        Promise.resolve().then(() => build(name, factory)),
      );
    return built.get(name);
  }

  async function build(name: string, factory: Factories[string]): Promise<unknown> {
    const own: (() => unknown)[] = [];
    try {
      return await factory({
        db,
        clock,
        use: (other) => use(other, name) as Promise<never>,
        onClose: (dispose) => void own.push(dispose),
      });
    } catch (cause) {
      throw cause instanceof StartError
        ? cause
        : new StartError(`services.${name} failed: ${(cause as Error)?.message ?? cause}`, { cause });
    } finally {
      // Once built, so that a service is disposed of before those that it uses, whenever it asked for them.
      disposers.push(...own);
    }
  }

  async function close(): Promise<void> {
    for (const dispose of disposers.splice(0).reverse()) await Promise.resolve().then(dispose).catch(onError);
  }

  const services: Record<string, unknown> = {};
  try {
    for (const name of Object.keys(factories)) services[name] = await use(name);
  } catch (error) {
    await close();
    throw error;
  }
  // Following a request through its promises slows all of them, so it is done only if there are services.
  const isNeeded = built.size > 0;
  return {
    services: services as unknown as Services,
    withDb: (source, work) => (isNeeded ? storage.run(source, work) : work()),
    close,
  };
}
