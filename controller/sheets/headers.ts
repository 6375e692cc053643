import { fold } from '../forms/fold.ts';
import type { Form } from '../forms/form.ts';
import { currencySign } from '../forms/number-fields.ts';
import type { Wording } from '../forms/wording.ts';
import { bestScore, type Cell, type HeaderScore, type Line, TITLE_LINES, textOfCell } from './grid.ts';

/** For each field that the file has, the index of its column. */
export type Columns = Record<string, number>;

const squeeze = (text: string): string => fold(text).replace(/[^\p{L}\p{N}\p{Sc}]/gu, '');

/** Knows a form's fields by their names, their labels and their `headers.FIELD` texts, in every language. */
export class HeaderNames {
  readonly #fields = new Map<string, string>();

  constructor({ fields }: Form, wordings: readonly Wording[]) {
    // The surest names come last, and so win.
    const namings = [
      (name: string) => wordings.flatMap((wording) => wording.find(`headers.${name}`)?.split('|') ?? []),
      // "Marié(e)" and "Child(ren)" are also known without their endings.
      (name: string) => [
        name,
        ...wordings.map((wording) => wording.fieldLabel(name).replace(/(?<=\p{L})\(\p{Ll}+\)/gu, '')),
      ],
      (name: string) => wordings.map((wording) => wording.fieldLabel(name)).reverse(),
    ];
    for (const namesOf of namings) {
      for (const [name, { currency }] of Object.entries(fields)) {
        // "Price (€)" is the price; "Price ($)" is not.
        const units = currency ? ['', currency, currencySign(currency, 'en')] : [''];
        for (const header of namesOf(name)) for (const unit of units) this.#fields.set(squeeze(header + unit), name);
      }
    }
  }

  fieldOf(cell: Cell | undefined): string | undefined {
    return typeof cell === 'string' && cell.length < 200 ? this.#fields.get(squeeze(cell)) : undefined;
  }

  readonly score: HeaderScore = (cells) => new Set(cells.flatMap((cell) => this.fieldOf(cell) ?? [])).size;

  /** The first line that names the most fields, or else the first that is as full as the lines under it. */
  find(lines: readonly Line[]): number {
    const best = bestScore(lines, this.score);
    const width = ({ cells }: Line): number => cells.filter(textOfCell).length;
    const top = lines.slice(0, TITLE_LINES);
    const widest = Math.max(...top.map(width));
    const isWide = (line: Line): boolean => width(line) * 2 > widest;
    const named = top.findIndex((line) => best > 0 && this.score(line.cells) === best && (best > 1 || isWide(line)));
    return named >= 0 ? named : top.findIndex(isWide);
  }

  /** A field that two columns claim is given to neither. */
  match({ cells }: Line): { columns: Columns; contested: string[] } {
    const claims = Array.from(cells, (cell) => this.fieldOf(cell));
    const names = [...new Set(claims.flatMap((name) => name ?? []))];
    const contested = names.filter((name) => claims.indexOf(name) !== claims.lastIndexOf(name));
    const single = names.filter((name) => !contested.includes(name));
    return { columns: Object.fromEntries(single.map((name) => [name, claims.indexOf(name)])), contested };
  }
}
