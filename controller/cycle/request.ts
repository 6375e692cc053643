// What an edge gives the cycle: plain data, read but not yet trusted. Only signatures have been checked.

import type { User } from '../context/context.ts';
import type { Origin } from '../context/internals.ts';
import type { Db } from '../database/db.ts';
import type { Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { Translator } from '../i18n/translator.ts';
import type { FlowNode } from '../machine/nodes.ts';
import type { ReceivedUpload } from '../runs/uploads.ts';
import type { OpenedToken } from '../sessions/page-token.ts';
import type { RunBeginning } from '../sessions/run-beginning.ts';
import type { SessionCarrier } from '../sessions/session.ts';
import type { Keys } from '../sessions/store.ts';

/** What every request has, whether it is for a page or for the API. */
export interface Request {
  /** For the log, and for an error's reference. */
  readonly id: string;
  readonly now: Date;
  readonly method: 'get' | 'post';
  readonly translator: Translator;
  /** Where its texts are looked for. */
  readonly scopes: readonly string[];
  /** The client's network address. */
  client(): string;
  /** An `Authorization` header, where one counts. */
  readonly credentials?: string | undefined;
  /** Set when a host application says who is signed in. */
  readonly hostUser?: (() => User | undefined | Promise<User | undefined>) | undefined;
  readonly uploads?: readonly ReceivedUpload[];
  readonly origin?: Origin | undefined;
  readonly observer?: Observer | undefined;
}

export interface PageRequest extends Request {
  /** The path and the query. */
  readonly address: string;
  /** Its page will not be seen. */
  readonly isHead: boolean;
  readonly flow: FlowNode | undefined;
  /** With its method, in lower case. Absent when the address asks for a page rather than an action. */
  readonly action: string | undefined;
  readonly query: URLSearchParams;
  readonly input: URLSearchParams;
  /** The locale that the numbers and dates of `input` are written in. */
  readonly typedIn: string;
  /** What a program sent instead of a form. */
  readonly json: { value: unknown } | undefined;
  readonly uploads: readonly ReceivedUpload[];
  readonly token: OpenedToken | undefined;
  /** Its session, its run, and the submission that this POST is or that this GET follows. */
  readonly keys: Keys;
  /** For a POST: the mark that its answer gives the browser. */
  readonly nextMark: string | undefined;
  readonly carrier: SessionCarrier;
  readonly run: NamedRun | undefined;
  /** What a button inside the form asked for, instead of submitting it. */
  readonly edit: string | undefined;
  /** The field whose suggestions are asked for. */
  readonly suggest: string | undefined;
  /** What it makes too long for an address may be stored. Not so for a GET's own long input: looking must stay free. */
  readonly mayOverflow: boolean;
  /** It asks for JSON, from a flow that gives it. */
  readonly isProgram: boolean;
  /** Why it could not be read whole. It is thrown once the session is loaded, so that its page can show who is signed in. */
  readonly fault: unknown;
}

export interface NamedRun {
  id: string;
  reference: string;
  beginning: RunBeginning | undefined;
}

/** Is told what application code does, as the inspector is. */
export interface Observer {
  watch(db: Db): Db;
  note(kind: 'trace' | 'dump', values: readonly unknown[]): void;
  hide(form: Form | undefined, input: Values): void;
}
