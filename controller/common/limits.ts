/** Each limit can be changed under `limits` in `config.ts`. */
export interface Limits {
  /** Size of a posted form. */
  formBytes: number;
  /** Number of fields in a form or a query string. */
  formFields: number;
  /** Size of a JSON body. */
  jsonBytes: number;
  /** How deep the arrays and objects of a JSON body may nest. */
  jsonDepth: number;
  /** Size of a workbook once unpacked. */
  workbookBytes: number;
  /** Rows in an imported file. */
  importRows: number;
  /** Size of the files in one request. */
  uploadBytes: number;
  /** Files kept for each visitor whose forms have not yet been accepted. Beyond that, the oldest must be chosen again. */
  pendingUploads: number;
  /** Size of a session's data, of a run's data and of a state's parameters, as JSON. */
  dataBytes: number;
  /** Unfinished runs for each visitor. Beyond that, the oldest one that was not saved ends. */
  openRuns: number;
  /** How long a signed-in user's unfinished run is kept after its last change. */
  savedRunSeconds: number;
  /** How long a run that has waited for an event or a holder is kept once it has finished. */
  finishedRunSeconds: number;
  sessionIdleSeconds: number;
  sessionSeconds: number;
  statementSeconds: number;
  /** How long a POST's action, or a download, may hold a transaction without using it. */
  idleTransactionSeconds: number;
  /** How long a request waits for a database connection. */
  connectionSeconds: number;
  /** Database connections for each process. */
  connections: number;
  /** Jobs that one process runs at once. They have database connections of their own. */
  jobsAtOnce: number;
  /** How long one try of a job may take, unless it has its own `timeout`. */
  jobSeconds: number;
  /** How long a job that has failed for good is kept. */
  failedJobSeconds: number;
  /** Size of a webhook's body. */
  webhookBytes: number;
  /** How long an event that was delivered or dismissed is remembered, so that a copy of it does not count. */
  eventSeconds: number;
  /** Refusals of a throttled action, for one account and one client address. */
  failedSignIns: number;
  failedSignInSeconds: number;
  /** How many of each mail visitors can have sent to one address, in `mailLimitSeconds`. */
  mailsPerAddress: number;
  /** How many mails one client can have sent, in `mailLimitSeconds`. */
  mailsPerClient: number;
  mailLimitSeconds: number;
  /** How long the record of a sent mail is kept. */
  sentMailSeconds: number;
  /** How long a link to reset a password works. */
  resetLinkSeconds: number;
  /** How long a code that confirms an e-mail address works, and how often it may be tried. */
  codeSeconds: number;
  codeTries: number;
  /** How long a link that resumes a run works. After that it can still ask for a new one. */
  resumeLinkSeconds: number;
  /** How long the journal's entries are kept. Unless it is set, they are kept for good. */
  journalSeconds: number;
}

export const defaultLimits: Limits = {
  formBytes: 1024 * 1024,
  formFields: 2000,
  jsonBytes: 5 * 1024 * 1024,
  jsonDepth: 32,
  workbookBytes: 200 * 1024 * 1024,
  importRows: 200_000,
  uploadBytes: 20 * 1024 * 1024,
  pendingUploads: 20,
  dataBytes: 256 * 1024,
  openRuns: 50,
  savedRunSeconds: 30 * 24 * 60 * 60,
  finishedRunSeconds: 365 * 24 * 60 * 60,
  sessionIdleSeconds: 30 * 60,
  sessionSeconds: 12 * 60 * 60,
  statementSeconds: 15,
  idleTransactionSeconds: 60,
  connectionSeconds: 5,
  connections: 10,
  jobsAtOnce: 5,
  jobSeconds: 60,
  failedJobSeconds: 30 * 24 * 60 * 60,
  webhookBytes: 1024 * 1024,
  eventSeconds: 365 * 24 * 60 * 60,
  failedSignIns: 10,
  failedSignInSeconds: 15 * 60,
  mailsPerAddress: 20,
  mailsPerClient: 1000,
  mailLimitSeconds: 60 * 60,
  sentMailSeconds: 30 * 24 * 60 * 60,
  resetLinkSeconds: 60 * 60,
  codeSeconds: 15 * 60,
  codeTries: 5,
  resumeLinkSeconds: 30 * 24 * 60 * 60,
  journalSeconds: Number.POSITIVE_INFINITY,
};

export class OverLimit extends Error {
  override name = 'OverLimit';
  readonly limit: keyof Limits;
  /** Set when waiting is enough to get under the limit. */
  readonly retrySeconds: number | undefined;

  constructor(limit: keyof Limits, retrySeconds?: number) {
    super(`Over the limit "${limit}"`);
    this.limit = limit;
    this.retrySeconds = retrySeconds;
  }
}
