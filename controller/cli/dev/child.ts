import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BIN, PACKAGE_ROOT } from '../installation.ts';
import { type DevReport, UNDER_DEV } from '../serving.ts';
import { areSame, stampsOf } from './watch.ts';

const FRAMEWORK = ['package.json', 'package-lock.json', 'controller'].map((name) => join(PACKAGE_ROOT, name));

/** A process for the application. It loads the framework at once, but reads none of the application until it is started. */
export class Child {
  /** While it serves, it has a `url`. */
  readonly report: DevReport = {};
  /** What it has printed as errors. */
  failure = '';
  readonly #process: ChildProcess;
  readonly #framework = stampsOf(FRAMEWORK);
  readonly #closed: Promise<unknown>;
  readonly #served: Promise<void>;

  constructor(folder: string, baseUrl: string) {
    const env = { ...process.env, [UNDER_DEV]: '1', BASE_URL: baseUrl, HOST: '127.0.0.1', PORT: '0' };
    this.#process = fork(BIN, ['start', folder], { env, execArgv: [], stdio: ['ignore', 'inherit', 'pipe', 'ipc'] });
    this.#process.stderr?.on('data', (chunk: Buffer) => {
      process.stderr.write(chunk);
      this.failure += chunk;
    });
    this.#process.once('exit', () => delete this.report.url);
    this.#closed = once(this.#process, 'close');
    this.#served = new Promise((resolve) =>
      this.#process.on('message', (report: DevReport) => Object.assign(this.report, report).url && resolve()),
    );
  }

  get #isAlive(): boolean {
    return this.#process.exitCode === null && this.#process.signalCode === null;
  }

  /** False once it has died, or the framework that it has loaded is out of date. */
  get isUsable(): boolean {
    return this.#isAlive && areSame(this.#framework, stampsOf(FRAMEWORK));
  }

  /** Resolves once it serves or has failed. */
  async start(): Promise<void> {
    this.#process.send('start', () => {});
    await Promise.race([this.#served, this.#closed]);
  }

  async end(): Promise<void> {
    if (this.#isAlive && this.#process.kill()) await once(this.#process, 'exit');
  }
}
