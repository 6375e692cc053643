import type { Values } from '../forms/field.ts';
import type { Message, MessageValues } from '../i18n/catalogue.ts';
import type { BuiltInPage } from '../machine/config.ts';
import type { Download, Effects } from '../machine/results.ts';
import type { Notice } from '../sessions/submissions.ts';
import type { Entered } from './page.ts';
import type { Position } from './position.ts';

/** For the log. */
interface Logged {
  outcome?: string | undefined;
}

export interface PageReply extends Logged {
  kind: 'page';
  position: Position;
  notices?: readonly Notice[];
  fill?: Values | undefined;
  entered?: Entered | undefined;
  /** The page's own address, when that of the request would not show it again. */
  address?: string | undefined;
}

export interface RedirectReply extends Logged {
  kind: 'redirect';
  location: string;
  /** Carried in the address, for when there is no submission to hold them. */
  notices?: readonly Notice[];
}

export interface ProblemReply {
  kind: 'problem';
  page: BuiltInPage;
  /** Under `handrail.problem` in the catalogues. It defaults to the page's name. */
  reason?: string;
  values?: MessageValues;
  status?: number;
  /** Set when waiting may be enough. */
  retrySeconds?: number | undefined;
  entered?: Entered | undefined;
  error?: unknown;
}

export type Reply =
  PageReply | RedirectReply | ProblemReply | { kind: 'download'; file: Download } | { kind: 'json'; body: object };

const STATUS: Record<BuiltInPage, number> = {
  forbidden: 403,
  'invalid-action': 404,
  'invalid-sequence': 409,
  expired: 409,
  'over-limit': 413,
  'invalid-input': 422,
  error: 500,
  unavailable: 503,
};

export const statusOf = ({ page, status }: ProblemReply): number => status ?? STATUS[page];

/** Ends the cycle early with a reply. Thrown, so that the transaction is rolled back on the way. */
export class Stop {
  readonly reply: Reply;

  constructor(reply: Reply) {
    this.reply = reply;
  }
}

export const problem = (page: BuiltInPage, details: Omit<ProblemReply, 'kind' | 'page'> = {}): Stop =>
  new Stop({ kind: 'problem', page, ...details });

export const detour = (location: string, warning?: string): Stop =>
  new Stop({ kind: 'redirect', location, notices: noticesOf(warning ? { warning: `handrail.runs.${warning}` } : {}) });

export function noticesOf({ notice, warning, toast }: Effects): Notice[] {
  if (notice === undefined && warning === undefined && toast === undefined) return [];
  const of = (kind: Notice['kind'], message: Message | undefined): Notice[] =>
    message === undefined
      ? []
      : [typeof message === 'string' ? { kind, key: message } : { kind, key: message[0], values: message[1] }];
  return [...of('success', notice), ...of('warning', warning), ...of('toast', toast)];
}

/** Programs get this as it is. People are led to the sign-in page. */
export const unauthenticated = (): Stop => problem('forbidden', { reason: 'unauthenticated', status: 401 });

/** Thrown for a page or a run of another visitor's: most often the same person's, from a session that has since ended. */
export class NotYours {
  readonly owner: string;

  constructor(owner: string) {
    this.owner = owner;
  }
}
