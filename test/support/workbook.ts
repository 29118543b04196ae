import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';

const FORMATS = { date: 14, datetime: 164, zeros: 165, time: 20, money: 4 };
export const styled = (style: keyof typeof FORMATS, value: number) => ({
  xml: `s="${Object.keys(FORMATS).indexOf(style) + 1}"><v>${value}</v>`,
});

/** A workbook as Excel lays one out: shared texts, styles, and no element for an empty cell. `{xml}` is a cell's own markup. */
export function workbook(
  sheets: Record<string, unknown[][]>,
  workbookProperties = '',
  afterData = '',
) {
  const texts = [];
  const cell = (value, reference) => {
    if (value === '') return '';
    if (typeof value === 'string')
      return `<c r="${reference}" t="s"><v>${texts.push(value) - 1}</v></c>`;
    return `<c r="${reference}" ${value.xml ?? `${typeof value === 'boolean' ? 't="b"' : ''}><v>${Number(value)}</v>`}</c>`;
  };
  const row = (cells, y) =>
    `<row r="${y + 1}">${cells.map((value, x) => cell(value, String.fromCharCode(65 + x) + (y + 1))).join('')}</row>`;
  const relations = (targets) =>
    `<Relationships>${targets.map(([type, target], n) => `<Relationship Id="r${n}" Type="http://example.com/${type}" Target="${target}"/>`).join('')}</Relationships>`;
  const names = Object.keys(sheets);

  const parts = {
    ...Object.fromEntries(
      Object.values(sheets).map((rows, n) => [
        `xl/s${n}.xml`,
        `<worksheet><sheetData>${rows.map(row).join('')}</sheetData>${afterData}</worksheet>`,
      ]),
    ),
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, n) => ['worksheet', `s${n}.xml`]),
      ['sharedStrings', '/xl/texts.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/workbook.xml': `<x:workbook><x:workbookPr ${workbookProperties}/>${names.map((name, n) => `<x:sheet name="${name}" r:id="r${n}"/>`).join('')}</x:workbook>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="0000"/></numFmts>' +
      `<cellXfs>${[0, ...Object.values(FORMATS)].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/texts.xml': `<sst>${texts.map((text) => `<si><r><t>${text.slice(0, 1)}</t></r><r><t>${text.slice(1)}</t></r><rPh><t>sound</t></rPh></si>`).join('')}</sst>`,
  };
  const zip = new yazl.ZipFile();
  for (const [path, xml] of Object.entries(parts)) zip.addBuffer(Buffer.from(xml), path);
  zip.end();
  return buffer(zip.outputStream);
}
