// Several values in one cell have commas between them. One that holds a comma is in quotation marks.

const ITEM = /\s*"([^"]*(?:""[^"]*)*)"\s*(?=,|$)|[^,]+/g;

export const listText = (items: readonly string[]): string =>
  items.map((item) => (/,|^"/.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(', ');

export const itemsOf = (text: string): string[] =>
  Array.from(text.matchAll(ITEM), ([whole, quoted]) => quoted?.replaceAll('""', '"') ?? whole.trim());
