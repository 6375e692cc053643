// The least that makes an XLSX file, written as it is read from the database. Text is stored as text, never as a formula.

import { type PassThrough, Readable } from 'node:stream';
import type { Field } from '../forms/field.ts';
import { isNumeric } from './column.ts';
import { columnLetters } from './grid.ts';

/** A row's values in plain form. */
export type PlainRows = AsyncIterable<(string | undefined)[][]>;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
/** A spreadsheet's own limit, less the header. Further rows go on a further sheet. */
const SHEET_ROWS = 2 ** 20 - 1;
const DAY_MS = 24 * 60 * 60 * 1000;
const STYLE = { title: 1, text: 2, date: 3, money: 4 };

const STYLES = `<styleSheet ${MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="5"><xf/><xf fontId="1" applyFont="1"/>${[49, 14, 4].map((id) => `<xf numFmtId="${id}" applyNumberFormat="1"/>`).join('')}</cellXfs></styleSheet>`;

const relations = (targets: [type: string, target: string][]): string =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${targets.map(([type, target], index) => `<Relationship Id="r${index + 1}" Type="${RELATION}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

function otherParts(count: number): Record<string, string> {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const typed = (part: string, type: string): string =>
    `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${typed('workbook', 'sheet.main')}${typed('styles', 'styles')}${numbers.map((number) => typed(`worksheets/sheet${number}`, 'worksheet')).join('')}</Types>`,
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': relations([
      ...numbers.map((number): [string, string] => ['worksheet', `worksheets/sheet${number}.xml`]),
      ['styles', 'styles.xml'],
    ]),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATION}"><sheets>${numbers.map((number) => `<sheet name="${number}" sheetId="${number}" r:id="r${number}"/>`).join('')}</sheets></workbook>`,
    'xl/styles.xml': STYLES,
  };
}

function textCell(text: string, style: number): string {
  const escaped = text
    .replace(
      /_(?=x[\dA-F]{4}_)|[^\P{Cc}\t\n]|[\uFFFE\uFFFF]/giu,
      (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    )
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return ` t="inlineStr" s="${style}"><is><t xml:space="preserve">${escaped}</t></is>`;
}

function cellOf(field: Field, text: string): string {
  // A spreadsheet keeps 15 digits, and miscounts the days before March 1900.
  if (isNumeric(field) && /^-?[\d.]{1,15}$/.test(text))
    return `${field.currency ? ` s="${STYLE.money}"` : ''}><v>${text}</v>`;
  if (field.display !== 'date' || !/^\d{4}-\d\d-\d\d$/.test(text) || text < '1900-03')
    return textCell(text, STYLE.text);
  return ` s="${STYLE.date}"><v>${(Date.parse(text) - Date.UTC(1899, 11, 30)) / DAY_MS}</v>`;
}

const rowOf = (number: number, cells: readonly (string | undefined)[]): string =>
  `<row r="${number}">${cells.map((cell, column) => (cell ? `<c r="${columnLetters(column)}${number}"${cell}</c>` : '')).join('')}</row>`;

export async function* workbookOf(
  fields: readonly Field[],
  titles: readonly string[],
  batches: PlainRows,
): AsyncGenerator<Uint8Array> {
  const { ZipFile } = await import('yazl');
  const zip = new ZipFile();
  const output = zip.outputStream as PassThrough;
  const widths = fields.map((field, index) => {
    const width = Math.max(Math.min(Number(field.schema.maxLength ?? 14), 40), (titles[index]?.length ?? 0) + 2);
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`;
  });
  const opening = `${XML}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>${widths.join('')}</cols><sheetData>${rowOf(
    1,
    titles.map((title) => textCell(title, STYLE.title)),
  )}`;
  const source = batches[Symbol.asyncIterator]();
  let waiting: (string | undefined)[][] = [];

  async function* sheet(number: number): AsyncGenerator<string> {
    yield opening;
    for (let written = 0; ; ) {
      if (waiting.length === 0) {
        const next = await source.next();
        if (next.done) break;
        waiting = next.value;
      } else if (written === SHEET_ROWS) break;
      const rows = waiting.splice(0, SHEET_ROWS - written);
      yield rows
        .map((row) =>
          rowOf(
            ++written + 1,
            row.map((text, column) => text && cellOf(fields[column] as Field, text)),
          ),
        )
        .join('');
    }
    yield '</sheetData></worksheet>';
    if (waiting.length > 0) return addSheet(number + 1);
    for (const [path, content] of Object.entries(otherParts(number))) zip.addBuffer(Buffer.from(XML + content), path);
    zip.end();
  }

  function addSheet(number: number): void {
    const stream = Readable.from(sheet(number), { objectMode: false }).on('error', (error) => output.destroy(error));
    zip.addReadStream(stream, `xl/worksheets/sheet${number}.xml`);
  }

  try {
    addSheet(1);
    yield* output;
  } finally {
    // A client that leaves half-way must not keep the rows' connection.
    await source.return?.();
  }
}
