import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Runtime } from '../cycle/runtime.ts';

/** A context names only the part of the runtime that the folders before the cycle may use. */
export const runtimeOf = (context: Context): Runtime => internalsOf(context).runtime as unknown as Runtime;

export const secondsAfter = ({ now }: Context, seconds: number): Date => new Date(now.getTime() + seconds * 1000);
