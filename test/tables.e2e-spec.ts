import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { connectTo } from './support/database.js';
import { scratchFile, until } from './support/processes.js';
import { styled, workbook } from './support/workbook.js';

const api = useCatalog();
const propertiesAfter = async (file, query = '') => (
  await api.import(file, query),
  (await api.contents()).map(({ properties }) => properties)
);
const saying = (text: string) => expect.objectContaining({ detail: expect.stringContaining(text) });

describe('one catalog, saved in many ways,', () => {
  const header = ['sku', 'name', 'price', 'stock', 'ean', 'since', 'active', 'size.w'];
  const rows = [
    ['0017', 'Crème, "brûlée"', '1234.5', '1200', '0012345678905', '2024-01-31', 'true', '3'],
    ['B', 'Größe\n26" €', '12.5', '3', '4006381333931', '2023-12-05', 'FALSE', ''],
  ];
  const expected = [
    {
      sku: '0017',
      name: rows[0][1],
      properties: {
        price: 1234.5,
        stock: 1200,
        ean: '0012345678905',
        since: '2024-01-31',
        active: true,
        size: { w: 3 },
      },
    },
    {
      sku: 'B',
      name: rows[1][1],
      properties: {
        price: 12.5,
        stock: 3,
        ean: '4006381333931',
        since: '2023-12-05',
        active: false,
      },
    },
  ];
  const quote = (cell: string) => `"${cell.replaceAll('"', '""')}"`;
  const csv = (delimiter = ',', table = [header, ...rows], end = '\n') =>
    table
      .map(
        (cells) =>
          cells.map((cell) => (/[,"\n]/.test(cell) ? quote(cell) : cell)).join(delimiter) + end,
      )
      .join('');
  const withNumbers = (price: string, stock: string, small: string) => [
    header,
    rows[0].with(2, price).with(3, stock),
    rows[1].with(2, small),
  ];
  const asCells = [
    header,
    [
      styled('zeros', 17),
      rows[0][1],
      styled('money', 1234.5),
      1200,
      rows[0][4],
      styled('date', 45322),
      true,
      3,
    ],
    [' B ', rows[1][1], 12.5, '3', 4006381333931, styled('date', 45265), false],
  ];
  const asLines = expected.map((row) => `${JSON.stringify(row)}\r\n`).join('');

  it.each(
    Object.entries({
      plain: csv(),
      'a BOM': `\uFEFF${csv()}`,
      'UTF-16 with tabs': iconv.encode(csv('\t'), 'utf-16le', { addBOM: true }),
      'UTF-16BE without a mark': iconv.encode(csv(), 'utf-16be'),
      'Windows-1252': iconv.encode(csv(';'), 'windows-1252'),
      'sep=': `sep=|\r\n${csv('|')}`,
      'CR line ends': csv(',', undefined, '\r'),
      'mixed line ends, none at the end': csv().replace('\n', '\r\n').trimEnd(),
      'spaces after commas': csv(', '),
      'padded and capital headers': csv().replace('sku,name,price', ' SKU ,Name,price '),
      'empty rows and a trailing delimiter': csv(
        ',',
        [header, [], rows[0], ['', ' ', ''], rows[1], []],
        ',\n',
      ),
      'a title': `Spring list; final\nExported,today\n\n${csv()}`,
      'decimal commas': csv(';', withNumbers('1.234,5', '1.200', '12,50')),
      'thousands commas': csv(',', withNumbers('1,234.50', '1,200', '12.5')),
      'thousands spaces': csv('\t', withNumbers('1\u00a0234,5', '1 200', '12,5')),
      gzip: gzipSync(csv()),
      XLSX: workbook({ Sheet1: asCells }),
      'XLSX with a cover and a title': workbook({
        Cover: [['Our list']],
        Data: [['Spring'], [], ...asCells.map((cells) => ['', ...cells])],
      }),
      'JSON in Windows-1252': iconv.encode(JSON.stringify(expected), 'windows-1252'),
      'JSON Lines in UTF-16': iconv.encode(asLines, 'utf-16le', { addBOM: true }),
    }),
  )('is the same with %s', async (_, file) => {
    await api.import(await file);
    expect(
      (await api.contents()).map(({ sku, name, properties }) => ({ sku, name, properties })),
    ).toEqual(expected);
    expect(await api.import(await file)).toMatchObject({ unchanged: 2 });
  });
});

describe('code pages', () => {
  it.each([
    ['windows-1251', 'Чайник эмалированный, большой и белый'],
    ['windows-1250', 'Łyżka stołowa, długa i błyszcząca'],
  ])('%s is read with a warning', async (encoding, name) => {
    expect((await api.import(iconv.encode(`sku;name\nA;${name}`, encoding))).warnings).toEqual([
      saying(encoding),
    ]);
    expect((await api.product('A')).name).toBe(name);
  });

  it('can be named, and a stray byte in UTF-8 is refused by its line', async () => {
    await api.import(iconv.encode('sku,name\nA,Č', 'windows-1250'), 'encoding=windows-1250');
    expect((await api.product('A')).name).toBe('Č');
    expect(
      (
        await api.post(
          '/imports',
          Buffer.concat([Buffer.from('sku,name\nA,éé\nB,'), Buffer.from([0xe9, 0x61])]),
        )
      ).body,
    ).toEqual(saying('Line 3'));
  });
});

describe('a column', () => {
  it('has one type', async () => {
    const file =
      'sku,mixed,zip,list,big,phone,properties.name,No.\nA,1,01234,[1],12345678901234567890,+49123,x,1\nB,n/a,12345,"{""a"":1}",1,+49124,,2';
    expect(await propertiesAfter(file)).toEqual([
      {
        mixed: '1',
        zip: '01234',
        list: [1],
        big: '12345678901234567890',
        phone: '+49123',
        name: 'x',
        'No.': 1,
      },
      { mixed: 'n/a', zip: '12345', list: { a: 1 }, big: '1', phone: '+49124', 'No.': 2 },
    ]);
    expect((await api.import(file)).warnings).toContainEqual(
      expect.objectContaining({ row: 3, column: 'mixed' }),
    );
  });

  it("takes it from the category's schema, also from one in the same import", async () => {
    const schema = {
      $defs: { text: { type: 'string' } },
      properties: {
        year: { $ref: '#/$defs/text' },
        n: { type: ['integer', 'null'] },
        on: { type: 'boolean' },
      },
    };
    const files = [
      scratchFile('a.csv', 'sku,category,year,n,on\nA,leaf,1990,007,1\nB,,1991,008,0'),
      scratchFile(
        'b.json',
        JSON.stringify([
          { code: 'top', name: 't', parent: null, schema },
          { code: 'leaf', parent: 'top' },
        ]),
      ),
    ];
    expect((await api.cli(['import', ...files])).code).toBe(0);
    expect((await api.contents()).map(({ properties }) => properties)).toEqual([
      { year: '1990', n: 7, on: true },
      { year: 1991, n: '008', on: 0 },
    ]);
  });

  it('with a decimal comma is a number', async () => {
    expect(await propertiesAfter('sku;name;price\nA;Mug;12,50')).toEqual([{ price: 12.5 }]);
  });

  it.each([
    ['sku,v\nA,"1,234"', '1,234', 'decimal', 'decimal=.', 1234],
    ['sku;v\nA;1.234', '1.234', 'decimal', 'decimal=point', 1.234],
    ['sku,v\nA,01/02/2024', '01/02/2024', 'dates', 'dates=dmy', '2024-02-01'],
  ])(
    'that is ambiguous, as in %j, stays text until it is settled',
    async (file, text, parameter, query, value) => {
      expect((await api.import(file)).warnings).toContainEqual(saying(`"${parameter}"`));
      expect(await propertiesAfter(file)).toEqual([{ v: text }]);
      expect(await propertiesAfter(file, query)).toEqual([{ v: value }]);
    },
  );

  it('without a name of its own is kept all the same', async () => {
    expect(await propertiesAfter('sku,c,,c\nA,x,y,z')).toEqual([
      { c: 'x', column_3: 'y', c_4: 'z' },
    ]);
  });

  it('is named by `columns` or chosen by `map`', async () => {
    await api.import('7\tMug\t1.50\n', 'columns=sku,name,price');
    const translated = 'Identifiant;UGS;Nom\n5;X;Tasse';
    expect((await api.post('/imports', translated)).body.warnings).toEqual([saying('map')]);
    await api.import(translated, 'map=sku:UGS&map=name:nom');
    expect(await api.contents()).toMatchObject([
      { sku: '7', properties: { price: 1.5 } },
      { sku: 'X', name: 'Tasse', properties: { Identifiant: 5 } },
    ]);
  });
});

describe('a bad row', () => {
  it('is named as a spreadsheet would number it', async () => {
    const file =
      'sku,name,EAN,a,a.b\nA,"two\nlines",1\n\nB,b,6.93217E+12\nC,c,1,,,extra\nD,d\0,1\nE,e,1,x,y';
    expect((await api.import(file, 'onError=skip')).errors).toEqual([
      { row: 4, column: 'EAN', detail: expect.stringContaining('spreadsheet') },
      expect.objectContaining({ row: 5 }),
      expect.objectContaining({ row: 6, column: 'name' }),
      expect.objectContaining({ row: 7, column: 'a' }),
    ]);
    expect(await api.skus()).toEqual(['A']);
  });

  it.each(['sku,name\nA,a\nB,"open\nC,c', 'sku,name\nA,a\nB,"open\nC,"c"'])(
    'cannot swallow the next by an unclosed quote: %j',
    async (file) => {
      expect(await api.post('/imports?onError=skip', file)).toMatchObject({
        status: 400,
        body: saying('Row 3'),
      });
    },
  );
});

describe('a workbook', () => {
  it('gives dates, times and the results of formulas, and names broken cells', async () => {
    const rows = [
      ['sku', 'at', 'time', 'sum'],
      ['A', styled('datetime', 0.5), styled('time', 0.25), { xml: '><f>1+1</f><v>2</v>' }],
      ['B', '', '', { xml: 't="e"><v>#DIV/0!</v>' }],
      ['C', '', '', { xml: '><f>1+1</f>' }],
    ];
    const { errors } = await api.import(
      await workbook({ Sheet1: rows }, 'date1904="1"'),
      'onError=skip',
    );
    expect(errors).toEqual([saying('#DIV/0!'), saying('formula')]);
    expect((await api.product('A')).properties).toEqual({
      at: '1904-01-01T12:00:00',
      time: '06:00:00',
      sum: 2,
    });
  });

  it('says which sheet it was read from', async () => {
    const file = await workbook({
      One: [
        ['sku', 'name'],
        ['A', 'a'],
      ],
      Two: [
        ['sku', 'name'],
        ['B', 'b'],
      ],
    });
    expect((await api.import(file)).warnings).toEqual([saying('"Two"')]);
    await api.import(file, 'sheet=two');
    expect(await api.skus()).toEqual(['A', 'B']);
    expect(await api.post('/imports?sheet=3', file)).toMatchObject(
      problem(422, 'invalid', '/sheet'),
    );
    expect(await api.post('/imports', file.subarray(0, 300))).toMatchObject(
      problem(400, 'unreadable'),
    );
  });

  it('keeps its texts straight when they outgrow memory', async () => {
    const text = (n: number) => `${n}é`.padEnd(30_000, '.');
    await api.import(
      await workbook({
        Sheet1: [['sku', 'description'], ...[...Array(600).keys()].map((n) => [`S${n}`, text(n)])],
      }),
    );
    expect((await api.product('S599')).description).toBe(text(599));
  });
});

it.each([
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 415],
  ['XML', '<?xml version="1.0"?><a/>', 415],
  ['a code fence', '```csv\nsku\nA\n```', 400],
  ['a word', 'hello', 400],
])('%s is refused', async (_, file, status) => {
  expect((await api.post('/imports', file)).status).toBe(status);
});

describe('an import under way', () => {
  it('blocks no reader, and is rolled back when its client leaves', async () => {
    await api.import('sku,n\nA,1');
    const blocker = await connectTo(api.databaseUrl);
    await blocker.query(`BEGIN; INSERT INTO "Product" (sku, name) VALUES ('C', 'c')`);
    const upload = request(`${api.origin}/imports`, { method: 'POST' })
      .on('error', () => undefined)
      .end('sku,n\nA,2\nB,2\nC,2');
    await until(api.waiting);
    expect(await api.contents()).toMatchObject([{ sku: 'A', properties: { n: 1 } }]);
    upload.destroy();
    await until(async () => (await api.waiting()) === 0);
    await blocker.end();
    expect(await api.contents()).toMatchObject([{ sku: 'A', properties: { n: 1 } }]);
  });
});

describe('a table as people type it', () => {
  it('may list collections with commas, and is told how to write media', async () => {
    const { warnings } = await api.import(
      'sku,name,collections,media\nA,a,"SS22, AW22",a.jpg\nB,b,2026,',
    );
    expect(await api.contents()).toMatchObject([
      { collections: ['SS22', 'AW22'], properties: { media: 'a.jpg' } },
      { collections: ['2026'] },
    ]);
    expect(warnings).toMatchObject([{ row: 2, column: 'media' }]);
  });

  it('keeps the dots of prose, unwraps ="0017", and ends at a DOS end of file', async () => {
    const file =
      'sku,Weight (approx.),Size 2.5mm,zip,properties.Size 3.5mm\r\nA,1,2,="0017",3\r\n\x1a';
    expect(await propertiesAfter(file)).toEqual([
      { 'Weight (approx.)': 1, 'Size 2.5mm': 2, zip: '0017', 'Size 3': { '5mm': 3 } },
    ]);
  });

  it('is warned that decimal commas between commas may be lists', async () => {
    expect((await api.import('sku,name,sizes\nA,a,"38,40"')).warnings).toEqual([
      saying('If its cells are lists'),
    ]);
  });

  it('keeps a header that is narrower than its rows', async () => {
    const { errors } = await api.import('name\nMug, big\nCup, small\nPlate', 'onError=skip');
    expect(errors).toEqual([saying('quote a cell'), saying('quote a cell')]);
    expect(await api.skus()).toEqual(['plate']);
  });

  it('is refused inside a form', async () => {
    const form =
      '--b0\r\nContent-Disposition: form-data; name="file"\r\n\r\nsku,name\nA,a\r\n--b0--\r\n';
    expect(await api.post('/imports', form)).toMatchObject(problem(415, 'unsupported_media_type'));
  });
});
