/** Why an application cannot start. The message says it all, so commands print it without a stack. */
export class StartError extends Error {
  override name = 'StartError';
}
