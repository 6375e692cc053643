const CLEAR_LINE = '\r\x1b[K';

/** Prints the run's lines. On a terminal, a last line that is redrawn each second tells what is running. */
export class Progress {
  readonly #out: NodeJS.WriteStream;
  readonly #total: number;
  readonly #started = Date.now();
  readonly #running = new Set<string>();
  readonly #timer: NodeJS.Timeout | undefined;
  #done = 0;

  constructor(total: number, out: NodeJS.WriteStream = process.stdout) {
    this.#total = total;
    this.#out = out;
    if (out.isTTY) this.#timer = setInterval(() => this.#draw(), 1000).unref();
  }

  begin(file: string): void {
    this.#running.add(file);
    this.#draw();
  }

  finish(file: string, result: string): void {
    this.#running.delete(file);
    this.#done++;
    this.print(`${result}  ${this.#position()}`);
  }

  print(text: string): void {
    this.#out.write(`${this.#out.isTTY ? CLEAR_LINE : ''}${text}\n`);
    this.#draw();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #position(): string {
    const seconds = Math.floor((Date.now() - this.#started) / 1000);
    return `[${this.#done} of ${this.#total}, ${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}]`;
  }

  #draw(): void {
    if (!this.#out.isTTY || this.#running.size === 0) return;
    const line = `${this.#position()} ${[...this.#running].join(', ')}`;
    // A line that wraps could not be cleared.
    this.#out.write(CLEAR_LINE + line.slice(0, (this.#out.columns || 80) - 1));
  }
}
