import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';

/** A file of `test/fixtures/sheets`. */
export const fixture = (name) => new File([readFileSync(new URL(`../fixtures/sheets/${name}`, import.meta.url))], name);

export function zipped(files) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

const escaped = (text) => text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);
const relations = (list) =>
  `<Relationships>${list.map(([type, target], id) => `<Relationship Id="r${id}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/**
 * A workbook whose parts are not where Excel puts them. A sheet is `{ rows, merged, hiddenRows, state }`, and a cell
 * is a value or `[value, format, formula]`.
 */
export function workbookOf(sheets) {
  const formats = ['General'];
  const cellOf = (cell) => {
    const [value, format = 'General', formula] = [cell].flat();
    if (value === null) return '<c/>';
    const style = `s="${formats.push(format) - 1}"`;
    if (typeof value === 'string') return `<c ${style} t="inlineStr"><is><t>${escaped(value)}</t></is></c>`;
    return `<c ${style}>${formula ? `<f>${formula}</f>` : ''}<v>${value}</v></c>`;
  };
  const entries = Object.entries(sheets);
  const parts = entries.map(([, { rows, merged = [], hiddenRows = [] }], id) => [
    `book/page ${id}.xml`,
    `<worksheet><sheetData>${rows.map((row, index) => `<row hidden="${hiddenRows.includes(index + 1)}">${row.map(cellOf).join('')}</row>`).join('')}</sheetData><mergeCells>${merged.map((range) => `<mergeCell ref="${range}"/>`).join('')}</mergeCells></worksheet>`,
  ]);
  const custom = formats.map((code, id) =>
    typeof code === 'number' ? '' : `<numFmt numFmtId="${200 + id}" formatCode="${escaped(code)}"/>`,
  );
  return zipped({
    '_rels/.rels': relations([['officeDocument', '/book/main.xml']]),
    'book/_rels/main.xml.rels': relations([
      ...entries.map((_, id) => ['worksheet', `page%20${id}.xml`]),
      ['styles', '../looks.xml'],
    ]),
    'book/main.xml': `<workbook><sheets>${entries.map(([name, { state = 'visible' }], id) => `<sheet name="${name}" state="${state}" r:id="r${id}"/>`).join('')}</sheets></workbook>`,
    'looks.xml': `<styleSheet><numFmts>${custom.join('')}</numFmts><cellXfs>${formats.map((code, id) => `<xf numFmtId="${typeof code === 'number' ? code : 200 + id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(parts),
  });
}

/** The text that one of a page's download links gives. */
export async function downloaded(page, action) {
  return (await page.click(action)).html.replace('\uFEFF', '');
}
