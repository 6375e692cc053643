import { createRequire } from 'node:module';

type Converter = (markup: string) => string;

const SELECTORS = [
  ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({
    selector,
    options: { uppercase: false, leadingLineBreaks: 2 },
  })),
  // A bracket or a full stop right after an address would be taken for part of it.
  { selector: 'a', options: { linkBrackets: ['', ' '], hideLinkHrefIfSameAsText: true } },
  { selector: 'table', format: 'dataTable', options: { uppercaseHeaderCells: false, maxColumnWidth: 1000 } },
  { selector: 'table[role=presentation]', format: 'block' },
  { selector: 'dl', format: 'paragraph' },
  { selector: 'dt', format: 'block' },
  { selector: 'dd', format: 'block' },
  { selector: '.verbatim', format: 'pre', options: { leadingLineBreaks: 2, trailingLineBreaks: 2 } },
  { selector: 'img', format: 'skip' },
];

let convert: Converter | undefined;

/** HTML as the text part of a mail shows it. No line is wrapped, so that no address is broken. */
export function plainText(markup: string): string {
  // The package has no types, and is loaded only by an application that writes a mail.
  convert ??= createRequire(import.meta.url)('html-to-text').compile({ wordwrap: false, selectors: SELECTORS });
  return (convert as Converter)(markup)
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .trim();
}
