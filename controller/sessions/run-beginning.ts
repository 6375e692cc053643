import type { Values } from '../forms/field.ts';
import { lastStep, type RunData } from '../runs/run.ts';
import type { Signer } from './signer.ts';
import { isFormat1, joinParts, splitParts } from './token-parts.ts';

/** A run that has no row yet travels signed, so that beginning one stores nothing. */
export interface RunBeginning {
  id: string;
  visitor: string;
  flow: string;
  expires: number;
  /** As `beginRun` gives it. */
  data: RunData;
  /** The address of the entry that began it, unless that is the flow's own. */
  entry?: string | undefined;
}

type Details = [state: string, version?: number, params?: Values, entry?: string];

/** The address names the flow, so the signature only has to vouch for it. */
const purposeIn = (flow: string): string => `run of ${flow}`;

export function signBeginning(signer: Signer, beginning: RunBeginning): string {
  if (signer.writesFormat1()) return signer.sign('run', beginning);
  const { id, visitor, flow, expires, data, entry } = beginning;
  const { state, params } = lastStep(data);
  const details = [state, data.version, params, entry];
  return signer.signText(purposeIn(flow), joinParts(details, expires.toString(36), id, visitor));
}

export function openBeginning(signer: Signer, flow: string, signed: string): RunBeginning | undefined {
  if (isFormat1(signed)) return signer.open<RunBeginning>('run', signed)?.payload;
  const body = signer.openText(purposeIn(flow), signed)?.payload;
  if (!body) return undefined;
  const [[state, version = 0, params = {}, entry], expires = '', id = '', ...visitor] = splitParts<Details>(body);
  const data = { version, path: [{ state, params }], floor: 0, answers: {}, drafts: {} };
  return { id, visitor: visitor.join('.'), flow, expires: Number.parseInt(expires, 36), data, entry };
}
