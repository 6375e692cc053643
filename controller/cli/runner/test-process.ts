import { fork } from 'node:child_process';
import { once } from 'node:events';
import { moduleAt } from '../installation.ts';
import type { FileReport } from './guarded-uvu.ts';

const FILE_SECONDS = Number(process.env.TEST_FILE_SECONDS ?? 600);

/** Takes file after file, since loading and warming up cost more than most files' tests. */
export class TestProcess {
  /** Since the present file began. */
  output = '';
  readonly #child: ReturnType<typeof fork>;
  readonly #closed: Promise<number | null>;

  constructor(env: NodeJS.ProcessEnv) {
    const execArgv = ['--import', import.meta.resolve('tsx/esm')];
    this.#child = fork(moduleAt(import.meta.dirname, 'run-files'), { env, execArgv, silent: true });
    this.#closed = once(this.#child, 'close').then(([code]) => code);
    for (const stream of [this.#child.stdout, this.#child.stderr])
      stream?.on('data', (chunk) => (this.output += chunk));
  }

  run(file: string, grep?: string): Promise<FileReport> {
    this.output = '';
    const problems = ['It ended, or was ended, before all its tests had run.'];
    const reported = new Promise<FileReport>((resolve) => this.#child.once('message', resolve));
    return this.#ask(
      { file, grep },
      Promise.race([reported, this.#closed.then(() => ({ passed: 0, failed: 0, skipped: [], problems, printed: '' }))]),
    );
  }

  /** Gives its exit code, once all its output has come. */
  end(): Promise<number | null> {
    return this.#ask({}, this.#closed);
  }

  #ask<Answer>(message: object, answer: Promise<Answer>): Promise<Answer> {
    // It may be dead already, which the answer tells.
    this.#child.send(message, () => {});
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), FILE_SECONDS * 1000);
    return answer.finally(() => clearTimeout(timer));
  }
}
