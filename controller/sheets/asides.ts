// The lines of a table that are no rows of it: totals, headings and notes.

import { type Limits, OverLimit } from '../common/limits.ts';
import type { Field } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { currencySign } from '../forms/number-fields.ts';
import { isNumeric, isText } from './column.ts';
import { roughAmount } from './column-numbers.ts';
import { type Cell, type Line, textOfCell, UnreadableFile } from './grid.ts';
import type { Columns } from './headers.ts';

export interface Aside {
  line: Line;
  kind: 'total' | 'note';
}

export interface Table {
  form: Form;
  columns: Columns;
  /** The field that rows are known by. */
  key?: string;
  /** No one will see a preview, so a text alone on its line must bear signs of being a heading. */
  isCautious?: boolean;
}

interface Column {
  name: string;
  index: number;
  field: Field;
}

/** What the full rows have in a column. */
type Style = Record<'digits' | 'capitals' | 'sentences', boolean>;

const TOTAL_WORD =
  '(?:(?:grand|sub|sous|sotto)[ -]?)?(?:totals?|totaux|totale|totales|totaal|sum|summe|somme|suma|gesamt(?:summe)?|zwischensumme|average|moyenne|итого|всего|razem|合计|总计|小计|合計|総計|小計|합계)';
const HAS_TOTAL = new RegExp(`(?<![\\p{L}\\d])${TOTAL_WORD}(?![\\p{L}\\d])`, 'iu');
const IS_TOTAL = new RegExp(`^\\P{L}*${TOTAL_WORD}(?: (?:g[eé]n[eé]ral|ht|ttc))?[^\\p{L}\\d]*$`, 'iu');
const COLUMN_SUM = /^=(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]{1,3})\$?\d+:\$?\1\$?\d+\)$/i;
const NOTE = /^(#+ |\/\/ |\*+ ?\p{L})/u;
/** A ruled line, or the fence around text copied from a chat. */
const RULE = /^([-=_*~]{3,}$|```)/;
const UNIT = /^[\p{L}\p{Sc}%.²³/]{1,8}$/u;
const SENTENCE = /[:.]$|^(\S+ ){3}/;

const hasDigit = (text: string): boolean => /\p{Nd}/u.test(text);
const isCapitals = (text: string): boolean => /\p{Lu}{2}/u.test(text) && !/\p{Ll}/u.test(text);
const amountOf = (cell: Cell | undefined): number =>
  typeof cell === 'object' && cell.kind === 'number' ? (cell.value ?? 0) : roughAmount(textOfCell(cell));

/** The lines under a header, less any repetition of it, as in files joined end to end. */
export function linesUnder(all: readonly Line[], header: number, { importRows }: Pick<Limits, 'importRows'>): Line[] {
  const titles = all[header]?.cells.map(textOfCell) ?? [];
  const isRepeated = ({ cells }: Line): boolean =>
    titles.length > 1 && titles.every((title, index) => title === textOfCell(cells[index]));
  const lines = all.slice(header + 1).filter((line) => !isRepeated(line));
  if (lines.length > importRows) throw new OverLimit('importRows');
  return lines;
}

class Sorter {
  readonly asides: Aside[] = [];
  /** Named like a total, but complete and not adding up: they stay rows. */
  readonly suspects: Line[] = [];
  readonly #lines: readonly Line[];
  readonly #table: Table;
  readonly #columns: Column[];
  readonly #required: Column[];
  readonly #numeric: Column[];
  readonly #styles = new Map<number, Style>();
  readonly #sums = new Map<number, number[]>();
  /** The place after the last line that was set aside. */
  #sectionStart = 0;

  constructor(lines: readonly Line[], table: Table) {
    this.#lines = lines;
    this.#table = table;
    this.#columns = Object.entries(table.columns)
      .map(([name, index]) => ({ name, index, field: table.form.fields[name] as Field }))
      .sort((a, b) => a.index - b.index);
    this.#required = this.#columns.filter(({ field }) => field.required);
    this.#numeric = this.#columns.filter(({ field }) => isNumeric(field));
    for (const [place, line] of lines.entries()) {
      const kind = this.#kindOf(line, place);
      if (!kind) continue;
      this.asides.push({ line, kind });
      this.#sectionStart = place + 1;
    }
  }

  #kindOf(line: Line, place: number): Aside['kind'] | undefined {
    const isComplete = this.#isComplete(line);
    const label = this.#labelOf(line);
    if (isComplete && !HAS_TOTAL.test(label)) return undefined;
    if (this.#isTotal(line, place, label, isComplete)) return 'total';
    if (isComplete && IS_TOTAL.test(label)) this.suspects.push(line);
    return !isComplete && ((place === 0 && this.#isUnits(line)) || this.#isNote(line)) ? 'note' : undefined;
  }

  #isComplete({ cells }: Line): boolean {
    return this.#required.every(({ index }) => textOfCell(cells[index]));
  }

  /** A line with a key is known by that, whatever else it says. */
  #labelOf({ cells }: Line): string {
    const { key = '', columns } = this.#table;
    return textOfCell(cells[columns[key] ?? -1]) || textOfCell(cells.find(textOfCell));
  }

  #isTotal(line: Line, place: number, label: string, isComplete: boolean): boolean {
    const filled = this.#numeric.filter(({ index }) => hasDigit(textOfCell(line.cells[index])));
    const isNamed = IS_TOTAL.test(label);
    if (isNamed && !isComplete) return true;
    const lacksWords = this.#required.some(({ index, field }) => !isNumeric(field) && !textOfCell(line.cells[index]));
    const isBare = this.#columns.every(({ index, field }) => isNumeric(field) || !textOfCell(line.cells[index]));
    if (filled.length === 0 || !(HAS_TOTAL.test(label) || (isBare && lacksWords))) return false;
    const summed = filled.filter(({ index }) => this.#isSum(index, place, isNamed || !isComplete ? 1 : 2));
    // "Total Quartz oil" is an article, unless all its figures say otherwise.
    return isNamed || !isComplete ? summed.length > 0 : summed.length === filled.length;
  }

  /** Whether a cell is the sum of its section, of all the rows above it, or of all those below. */
  #isSum(index: number, place: number, fewestRows: number): boolean {
    const cell = this.#lines[place]?.cells[index];
    if (typeof cell === 'object' && COLUMN_SUM.test(cell.formula ?? '')) return true;
    const sums = this.#sumsOf(index);
    const between = (from: number, to: number): number =>
      to - from < fewestRows ? Number.NaN : Number(sums[to]) - Number(sums[from]);
    const amount = amountOf(cell);
    return [between(this.#sectionStart, place), between(0, place), between(place + 1, this.#lines.length)].some(
      (sum) => amount !== 0 && Math.abs(sum - amount) < 0.011,
    );
  }

  /** For each place, the sum of the rows before it. */
  #sumsOf(index: number): number[] {
    let sums = this.#sums.get(index);
    if (!sums) {
      sums = [0];
      for (const line of this.#lines) {
        const label = this.#labelOf(line);
        const isRow = !IS_TOTAL.test(label) && (this.#isComplete(line) || !HAS_TOTAL.test(label));
        sums.push(Number(sums.at(-1)) + (isRow ? amountOf(line.cells[index]) : 0));
      }
      this.#sums.set(index, sums);
    }
    return sums;
  }

  #isNote({ cells }: Line): boolean {
    const filled = this.#columns.filter(({ index }) => textOfCell(cells[index]));
    const [only] = filled;
    if (!only) return true;
    const text = textOfCell(cells[only.index]);
    if (RULE.test(text) && filled.length === 1) return true;
    if (NOTE.test(text) && (filled.length === 1 || text.startsWith('#'))) return true;
    if (filled.length > 1 || !/\p{L}/u.test(text) || this.#isWholeRow(text)) return false;
    // A single word may be a choice, and `4 March 2001` a date, in a row that was left unfinished.
    if (only.field.options || only.field.schema.type === 'boolean')
      return text.includes(' ') || (isCapitals(text) && text.length > 5);
    if (!isText(only.field)) return !hasDigit(text) || SENTENCE.test(text);
    const usual = this.#styleOf(only.index);
    if (this.#table.isCautious)
      return (SENTENCE.test(text) && !usual.sentences) || (isCapitals(text) && !hasDigit(text) && !usual.capitals);
    // `A3` among `A1` and `A2` is a row that was left unfinished.
    return !(usual.digits && hasDigit(text) && !text.includes(' '));
  }

  /** A row with another separator than the rest of the file. */
  #isWholeRow(text: string): boolean {
    const { length } = this.#columns;
    return (
      hasDigit(text) &&
      (text.split(/[;,\t|]/).length >= length || (text.split(' ').length === length && /\d \d+$/.test(text)))
    );
  }

  /** A line such as `| | € | pcs` under the header. Another currency there makes every amount wrong. */
  #isUnits({ number, cells }: Line): boolean {
    const units = this.#columns
      .map(({ index, field }) => ({ field, unit: textOfCell(cells[index]).replace(/^[([]|[)\]]$/g, '') }))
      .filter(({ unit }) => !/^[-–]?$/.test(unit));
    if (!units.every(({ field, unit }) => isNumeric(field) && UNIT.test(unit))) return false;
    for (const { field, unit } of units) {
      const { currency } = field;
      if (!currency || [currency, currencySign(currency, 'en')].includes(unit.toUpperCase())) continue;
      if (/\p{Sc}/u.test(unit) || Intl.supportedValuesOf('currency').includes(unit))
        throw new UnreadableFile('units', { line: number, unit, currency });
    }
    return true;
  }

  #styleOf(index: number): Style {
    let style = this.#styles.get(index);
    if (!style) {
      const full = this.#lines.filter(({ cells }) => cells.filter(textOfCell).length > 1);
      const texts = full.map(({ cells }) => textOfCell(cells[index]));
      style = {
        digits: texts.some(hasDigit),
        capitals: texts.some((text) => isCapitals(text) && !hasDigit(text)),
        sentences: texts.some((text) => SENTENCE.test(text)),
      };
      this.#styles.set(index, style);
    }
    return style;
  }
}

/** Nothing is set aside if no row would be left: the faults then say more. */
export function findAsides(lines: readonly Line[], table: Table): { asides: Aside[]; suspects: Line[] } {
  const { asides, suspects } = new Sorter(lines, table);
  return { asides: asides.length < lines.length ? asides : [], suspects };
}
