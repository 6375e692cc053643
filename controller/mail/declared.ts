// Which mails an application has: those that its config lists, and those that the framework's own actions bring.

import type { Config, MailDeclaration } from '../machine/config.ts';
import type { Machine } from '../machine/nodes.ts';

const SENDS = Symbol('sends');

/** Marks one of the framework's actions, so that an application which uses it need not list its mail. */
export function sending<Action extends object>(action: Action, ...mails: MailDeclaration[]): Action {
  return { ...action, [SENDS]: mails };
}

export interface DeclaredMail {
  name: string;
  /** Where the config has it, or has the action that brings it. */
  path: string;
}

export function mailsOf(config: Pick<Config, 'mails'>, machine: Machine): Map<MailDeclaration, DeclaredMail> {
  const mails = new Map<MailDeclaration, DeclaredMail>();
  for (const { everywhere, states } of machine.flows.values()) {
    const actions = [everywhere, ...[...states.values()].map(({ allowed }) => allowed)];
    for (const { module, path } of actions.flatMap((each) => [...each.values()]))
      for (const mail of (module as { [SENDS]?: MailDeclaration[] } | undefined)?.[SENDS] ?? [])
        mails.set(mail, { name: mail.view.replace('/mail/', ':'), path });
  }
  for (const [name, mail] of Object.entries(config.mails ?? {})) mails.set(mail, { name, path: `mails.${name}` });
  return mails;
}

/** Where a mail's texts are looked for: `t('.subject')` in `mail/receipt` is `mail.receipt.subject`. */
export const scopeOf = (view: string): string => view.replaceAll('/', '.');
