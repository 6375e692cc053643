export interface Flag {
  /** What its value stands for. Without one it is a switch. */
  value?: string;
  about: string;
}

export interface Invocation {
  /** The application's folder. */
  folder: string;
  words: string[];
  flags: Record<string, string | boolean | undefined>;
  /** Prints the data with `--json`, and otherwise the text. */
  report(data: object, text: string): void;
}

export interface Command {
  /** Its words after the name. Those in brackets may be left out. */
  usage: string;
  summary: string;
  flags?: Record<string, Flag>;
  /** Gives the exit code, or nothing for 0. */
  load(): Promise<(invocation: Invocation) => Promise<number | undefined>>;
}

/** The command line is wrong, rather than what it asked for. */
export class UsageError extends Error {}
