// Keeps what a file's own code prints apart from what uvu prints, which is of use only when a test fails.

let printed = '';
let running = 0;

for (const stream of [process.stdout, process.stderr]) {
  const write = stream.write;
  stream.write = (...args: unknown[]): boolean => {
    if (running > 0) printed += Buffer.from(args[0] as Uint8Array).toString();
    return Reflect.apply(write, stream, args);
  };
}

export async function keepingPrinted(code: () => Promise<unknown>): Promise<void> {
  running++;
  try {
    await code();
  } finally {
    running--;
  }
}

/** What has been kept since the last call. */
export function takePrinted(): string {
  const text = printed;
  printed = '';
  return text;
}
