/** An e-mail address, with the name to show beside it. */
export interface Mailbox {
  name: string;
  address: string;
}

/** Nothing that could end a header or begin a second address. It takes all that `field.email()` gives. */
const ONE_ADDRESS = /^[^\s\p{Cc}@,;:<>]+@[^\s\p{Cc}@,;:<>()"\\]+$/u;

export const isOneAddress = (text: unknown): boolean => typeof text === 'string' && ONE_ADDRESS.test(text);

export const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029 ]+/gu, ' ').trim();

/** `what` names the option in an error, which does not repeat what may have been typed. */
export function toMailbox(given: string | Mailbox, what: string): Mailbox {
  const { name = '', address } = typeof given === 'string' ? { address: given } : (given ?? {});
  if (!isOneAddress(address))
    throw new TypeError(`${what} must be one e-mail address, or { name, address }. Read it with field.email().`);
  return { name: oneLine(String(name)), address };
}

/** Reads `shop@example.org` or `The Shop <shop@example.org>`. */
export function parseMailbox(text: string): Mailbox | undefined {
  const [, name = '', address = text] = /^([^<>]*)<([^<>]*)>$/.exec(text) ?? [];
  return isOneAddress(address) ? { name: oneLine(name).replace(/^"(.*)"$/, '$1'), address } : undefined;
}

export const domainOf = (address: string): string => address.slice(address.lastIndexOf('@') + 1);
