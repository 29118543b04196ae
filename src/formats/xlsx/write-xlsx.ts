import { Readable } from 'node:stream';
import yazl from 'yazl';
import { Problem } from '../../problem.js';
import type { Cell } from '../cell.js';

const MAX_ROWS = 1_048_576;
const MAX_CELL_CHARS = 32_767;

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const SPREADSHEET = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const CONTENT_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

const relation = (type: string, target: string): string =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">` +
  `<Relationship Id="rId1" Type="${RELATIONS}/${type}" Target="${target}"/></Relationships>`;

const fixedParts = (sheetName: string): Record<string, string> => ({
  '[Content_Types].xml':
    `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
    '<Default Extension="rels" ' +
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
    `<Override PartName="/xl/workbook.xml" ContentType="${CONTENT_TYPE}.sheet.main+xml"/>` +
    `<Override PartName="/xl/worksheets/sheet1.xml" ContentType="${CONTENT_TYPE}.worksheet+xml"/>` +
    '</Types>',
  '_rels/.rels': relation('officeDocument', 'xl/workbook.xml'),
  'xl/workbook.xml':
    `<workbook xmlns="${SPREADSHEET}" xmlns:r="${RELATIONS}">` +
    '<bookViews><workbookView/></bookViews>' +
    `<sheets><sheet name="${sheetName}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': relation('worksheet', 'worksheets/sheet1.xml'),
});

/**
 * A workbook of one sheet, whose first row is its header. Texts stand in their cells, so nothing is
 * kept in memory.
 */
export function writeXlsx(sheetName: string, rows: AsyncIterable<Cell[][]>): AsyncIterable<Buffer> {
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as Readable;
  for (const [path, xml] of Object.entries(fixedParts(sheetName)))
    zip.addBuffer(Buffer.from(DECLARATION + xml), path);
  const sheet = Readable.from(sheetXml(rows), { objectMode: false }).on('error', (error) =>
    output.destroy(error),
  );
  zip.addReadStream(sheet, 'xl/worksheets/sheet1.xml', { compressionLevel: 3 });
  zip.end();
  return output.on('close', () => sheet.destroy());
}

async function* sheetXml(batches: AsyncIterable<Cell[][]>): AsyncGenerator<string> {
  const frozenHeader =
    '<sheetViews><sheetView workbookViewId="0">' +
    '<pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>';
  yield `${DECLARATION}<worksheet xmlns="${SPREADSHEET}">${frozenHeader}<sheetData>`;
  let number = 0;
  let header: Cell[] | undefined;
  for await (const rows of batches) {
    const xml = rows.map((cells) => {
      header ??= cells;
      number++;
      if (number > MAX_ROWS) throw cannotHold(`more than ${MAX_ROWS} rows`);
      const long = cells.findIndex(
        (cell) => typeof cell === 'string' && cell.length > MAX_CELL_CHARS,
      );
      if (long >= 0)
        throw cannotHold(
          `the ${header[long]} of "${cells[0]}", which is over ${MAX_CELL_CHARS} characters`,
        );
      const cellsXml = cells.map((cell, index) => cellXml(cell, `${columnName(index)}${number}`));
      return `<row r="${number}">${cellsXml.join('')}</row>`;
    });
    yield xml.join('');
  }
  yield '</sheetData></worksheet>';
}

const cannotHold = (what: string): Problem =>
  new Problem('limit_exceeded', `XLSX cannot hold ${what}. Export as CSV or JSON Lines instead.`);

const columnName = (index: number): string =>
  (index >= 26 ? columnName(Math.floor(index / 26) - 1) : '') +
  String.fromCharCode(65 + (index % 26));

function cellXml(cell: Cell, reference: string): string {
  if (cell === '') return '';
  if (typeof cell === 'number') return `<c r="${reference}"><v>${cell}</v></c>`;
  if (typeof cell === 'boolean') return `<c r="${reference}" t="b"><v>${Number(cell)}</v></c>`;
  // What XML cannot hold or would change, and padding, which a reader may trim.
  const text = cell
    .replace(
      /_(?=x[\da-fA-F]{4})|[\0-\x08\x0b-\x1f\ufffe\uffff]|^\s|\s$/g,
      (char) => `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    )
    .replace(/[&<>]/g, (char) => ENTITIES[char]!);
  return `<c r="${reference}" t="inlineStr"><is><t xml:space="preserve">${text}</t></is></c>`;
}
