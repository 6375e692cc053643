import { mail, typed } from 'koa-handrail';

const letter = <Values extends object>(name: string) =>
  mail({ view: `mail/${name}`, values: typed<{ reference: string } & Values>() });

export const mails = {
  paid: letter<{ amount: string }>('paid'),
  reminder: letter<{ amount: string; url: string }>('reminder'),
  lapsed: letter('lapsed'),
  granted: letter<{ pitch: string; url: string }>('granted'),
  refused: letter<{ note: string }>('refused'),
  'sent-back': letter<{ note: string; url: string }>('sent-back'),
};
