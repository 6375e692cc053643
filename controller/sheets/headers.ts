import type { Field } from '../forms/field.ts';
import { fold } from '../forms/fold.ts';
import type { Form } from '../forms/form.ts';
import { currencySign } from '../forms/number-fields.ts';
import type { Wording } from '../forms/wording.ts';
import { isNumeric } from './column.ts';
import { bestScore, type Cell, type HeaderScore, type Line, TITLE_LINES, textOfCell } from './grid.ts';

/** For each field that the file has, the index of its column. */
export type Columns = Record<string, number>;

const QUESTION = /[?？]$/;

const squeeze = (text: string): string => fold(text).replace(/[^\p{L}\p{N}\p{Sc}]/gu, '');

/** Knows a form's fields by their names, their labels and their `headers.FIELD` texts, in every language. */
export class HeaderNames {
  readonly #fields = new Map<string, string>();
  readonly #form: Form;
  readonly #wordings: readonly Wording[];

  constructor(form: Form, wordings: readonly Wording[]) {
    this.#form = form;
    this.#wordings = wordings;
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
      for (const [name, { currency }] of Object.entries(form.fields)) {
        // "Price (€)" is the price; "Price ($)" is not.
        const units = currency ? ['', currency, currencySign(currency, 'en')] : [''];
        for (const header of namesOf(name)) for (const unit of units) this.#fields.set(squeeze(header + unit), name);
      }
    }
  }

  fieldOf(cell: Cell | undefined): string | undefined {
    const text = textOfCell(cell);
    return text && text.length < 200 ? this.#fields.get(squeeze(text)) : undefined;
  }

  /** "In stock?" is answered by yes or no, often written 1 or 0, which would pass for a number. */
  #isQuestion(name: string, cell: Cell | undefined): boolean {
    return (
      QUESTION.test(textOfCell(cell)) &&
      !this.#labelsOf(name).some((label) => QUESTION.test(label)) &&
      isNumeric(this.#form.fields[name] as Field)
    );
  }

  #labelsOf(name: string): string[] {
    return this.#wordings.map((wording) => wording.fieldLabel(name));
  }

  /** The same without its question mark: a heading that adds to a number's label, above nothing but 0 and 1. */
  mayBeYesOrNo(name: string, index: number, [header, ...below]: readonly Line[]): boolean {
    const title = fold(textOfCell(header?.cells[index]));
    const addsToLabel = this.#labelsOf(name).some((label) => title.endsWith(` ${fold(label)}`));
    const isFlag = ({ cells }: Line): boolean => /^[01]?$/.test(textOfCell(cells[index]));
    return addsToLabel && isNumeric(this.#form.fields[name] as Field) && below.length > 0 && below.every(isFlag);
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

  /** A field that two columns claim is given to neither, nor is one that a column only asks about. */
  match({ cells }: Line): { columns: Columns; contested: string[] } {
    const named = Array.from(cells, (cell) => this.fieldOf(cell));
    const claims = named.map((name, index) => (name && this.#isQuestion(name, cells[index]) ? undefined : name));
    const names = [...new Set(named.flatMap((name) => name ?? []))];
    const contested = names.filter((name) => claims.filter((claim) => claim === name).length !== 1);
    const single = names.filter((name) => !contested.includes(name));
    return { columns: Object.fromEntries(single.map((name) => [name, claims.indexOf(name)])), contested };
  }
}
