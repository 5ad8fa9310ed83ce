import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { createProject, type CreateProjectOptions, initProject } from '../../src/commands/init.js';
import { run } from '../../src/commands/run.js';
import { type Answer, startServer } from '../support/chat-server.js';
import { cli, jsonLines, ROOT, rowsOf } from '../support/cli.js';
import { simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const body = (i: number) =>
  `The café printer on floor ${i} stopped on Monday. We restarted it twice, and it still jams. Please send someone.`;
const table = (row: (i: number) => object, count = 12) => Array.from({ length: count }, (_, i) => row(i));
const TICKETS = `Ticket;Priority;Body\n${table((i) => [1001 + i, 1 + (i % 3), body(i)])
  .map((row) => `${Object.values(row).join(';')}\n`)
  .join('')}`;
const configOf = (folder: string) => JSON.parse(fs.readFileSync(path.join(folder, 'sumdrift.json'), 'utf8'));
const initRows = (rows: object[], options: CreateProjectOptions = {}) =>
  createProject({ cwd: scratch({ 'a.jsonl': jsonLines(rows) }), documents: 'a.jsonl', ...options });

test('from a semicolon CSV to a verdict against a baseline, with no file edited', async () => {
  const { server } = await simulatedProject({
    intercept: ({ method }) => (method === 'GET' ? { body: { data: [{ id: 'm' }] } } : undefined),
  });
  const cwd = scratch({ 'data/tickets.csv': TICKETS });
  const { stdout } = await cli(
    cwd,
    `init evals --documents data/tickets.csv --base-url ${server.url} --model m`,
  );
  expect(stdout).toMatch(/12 documents in data\/tickets\.csv\nText +"Body": .*\nId +"Ticket": /);
  expect(server.requests).toEqual([]);
  const folder = path.join(cwd, 'evals');
  expect(fs.readdirSync(folder).sort()).toEqual([
    '.gitignore',
    'run_config.json',
    'sumdrift.json',
    'test_payloads.json',
  ]);
  const { documents, apps, ...rest } = configOf(folder);
  expect(documents).toEqual({ path: '../data/tickets.csv', text_column: 'Body', id_column: 'Ticket' });
  expect(Object.keys(apps)).toEqual(['summarizer']);
  const { recheck, baseline_runs, anchor, drift, document_formats } = configOf(ROOT);
  expect(rest).toMatchObject({ recheck, baseline_runs, anchor, drift, document_formats });
  await cli(folder, 'doctor');
  await cli(folder, 'run --limit 5');
  await cli(folder, 'run --name full');
  expect((await cli(folder, 'run --json')).json.baseline).toEqual(['full']);
  expect((await cli(folder, 'try --json')).json.result).toBe('unclear');
  expect((await rowsOf(folder))[0]).toMatchObject({
    raw_document_id: '1001',
    raw_document: body(0),
    Priority: 1,
  });
});

describe('the text column', () => {
  test('where two could be meant, the command that is printed settles it', async () => {
    const rows = table((i) => ({ Resolution: `Solved. ${body(i)}`, 'Long text': body(i) }));
    const cwd = scratch({ 'my tickets.jsonl': jsonLines(rows) });
    const { stderr } = await cli(
      cwd,
      ['init', 'evals', '--documents', 'my tickets.jsonl', '--model', 'm'],
      2,
    );
    expect(stderr).toMatch(/\n {2}Long text: about 20 words.*\n {2}Resolution: about 21 words/);
    expect(stderr).toContain(
      "sumdrift init evals --documents 'my tickets.jsonl' --text-column 'Long text' --model m\n",
    );
    expect(fs.readdirSync(cwd)).toEqual(['my tickets.jsonl']);
    const { documents } = await createProject({
      cwd,
      documents: 'my tickets.jsonl',
      textColumn: 'long_text',
    });
    expect(documents).toMatchObject({ text_reason: 'named by --text-column', count: 12 });
  });

  test.each<[string, (i: number) => object]>([
    ['Body', (i) => ({ Subject: `Printer ${i} on the floor jams again and again today`, Body: body(i) })],
    ['article', (i) => ({ article: body(i).repeat(2), highlights: body(i) })],
    ['Inhalt', (i) => ({ instruction: body(0).slice(9), Inhalt: body(i) })],
    ['正文', (i) => ({ 类别: '硬件', 正文: `${i}楼的打印机星期一停止工作。我们重新启动了两次。` })],
    ['raw_document', (i) => ({ raw_document: `Short ${i}.`, notes: body(i) })],
  ])('is %s', async (expected, row) => {
    expect((await initRows(table(row))).documents?.text_column).toBe(expected);
  });

  test.each<[string, (i: number) => object]>([
    ['several columns', (i) => ({ body: body(i), thread: body(i).repeat(5) })],
    ['several columns', (i) => ({ note: body(i), summary: body(i).repeat(5) })],
    ['no column holds sentences', (i) => ({ file: `${i}.pdf`, pages: i })],
  ])('is not guessed: %s', async (message, row) => {
    await expect(initRows(table(row))).rejects.toThrow(message);
  });
});

describe('the id column', () => {
  test.each<[string | null, (i: number) => object]>([
    ['qid', (i) => ({ Priority: i, qid: i })],
    ['docID', (i) => ({ customer_id: `c${i}`, docID: 100 - i })],
    ['Ticket', (i) => ({ Ticket: `T-${i}`, customer_id: `c${i}` })],
    ['Case No.', (i) => ({ 'Case No.': 7 * i })],
    ['Vorgang', (i) => ({ Abteilung: 'IT', Vorgang: `V-${i}` })],
    ['Vorgang', (i) => ({ Vorgang: 4100 + 3 * i })],
    [null, (i) => ({ Priority: `P${i}`, tokens: 1000 + i, paid: 5 * i, weight: i / 7 })],
    [null, (i) => ({ No: i + 1, index: i, Issue: `Jam ${i}` })],
    [null, (i) => ({ id: i === 5 ? null : i })],
  ])('is %s (%#)', async (expected, row) => {
    const { documents } = await initRows(table((i) => ({ ...row(i), Body: body(i) })));
    expect(documents?.id_column).toBe(expected);
  });

  test('one that repeats is passed over with the place, or refused where it was named', async () => {
    const rows = table((i) => ({ Ticket: `T-${i % 11}`, Body: body(i) }));
    expect((await initRows(rows)).notes).toEqual([
      '"Ticket" cannot be the id: "T-0" is at both line 1 and line 12.',
      expect.stringContaining('one whose text is edited counts as new'),
    ]);
    await expect(initRows(rows, { idColumn: 'Ticket' })).rejects.toThrow('line 12: duplicate row id "T-0"');
  });
});

test.each<[string | RegExp, Record<string, unknown>, CreateProjectOptions?]>([
  ['a.csv, line 14: "Body" is empty', { 'a.csv': `${TICKETS}1099;1;\n` }],
  ['there are no documents in it', { 'a.csv': 'Ticket;Body\n' }],
  ['not a header', { 'a.csv': TICKETS.slice(TICKETS.indexOf('\n') + 1) }],
  ['a.csv: no such file', {}],
  ['Did you mean "Ticket"?', { 'a.csv': TICKETS }, { idColumn: 'Tiket' }],
  ['cannot be both', { 'a.csv': TICKETS }, { idColumn: 'Body', textColumn: 'Body' }],
  ['a folder has no columns', { 'a.csv/one.txt': body(1) }, { textColumn: 'Body' }],
  [
    /run_config\.json.*no column "x"/,
    { 'a.csv': TICKETS, 'run_config.json': { columns: [{ name: 'x', type: 'int' }] } },
  ],
  ['a quote is not closed', { 'a.csv': TICKETS }, { command: 'node "app.js' }],
  [/^--url: expected an http/, { 'a.csv': TICKETS }, { url: 'localhost:8000' }],
])('refused, with nothing written: %s', async (message, files, options) => {
  const cwd = scratch(files);
  const before = fs.readdirSync(cwd);
  await expect(createProject({ cwd, documents: 'a.csv', ...options })).rejects.toThrow(message);
  expect(fs.readdirSync(cwd)).toEqual(before);
});

test('an encoding is kept in the config, and a column that a run has too is renamed', async () => {
  const cwd = scratch({ 'a.csv': Buffer.from(TICKETS.replace('Priority', 'status'), 'latin1') });
  const { notes } = await createProject({ cwd, documents: 'a.csv', encoding: 'latin1' });
  expect(notes).toEqual([expect.stringContaining('becomes "document_status"')]);
  expect(configOf(cwd).documents.encoding).toBe('latin1');
});

test('a row of group names above the header is passed over', async () => {
  const cwd = scratch({ 'a.csv': `Details;Values;\n${TICKETS}` });
  const { documents } = await createProject({ cwd, documents: 'a.csv' });
  expect(documents).toMatchObject({ count: 12, text_column: 'Body', id_column: 'Ticket' });
});

test('a folder of files, for a project that is reached through a link', async () => {
  const cwd = scratch({ 'notes/a.txt': body(1), 'notes/b.md': 'Empty page.', 'deep/down/.keep': '' });
  fs.symlinkSync(path.join(cwd, 'deep/down'), path.join(cwd, 'link'));
  const { documents, notes } = await createProject({ cwd, folder: 'link/evals', documents: 'notes' });
  expect(documents).toMatchObject({ count: 2, text_column: null, id_column: null });
  expect(notes).toEqual(['1 file has very few words: b.md']);
  expect(configOf(path.join(cwd, 'link/evals')).documents).toBe('../../../notes');
});

describe('an app that is code', () => {
  const ONE = { 'a.jsonl': jsonLines([{ text: body(0) }]) };
  async function summaryFrom(cwd: string, options: CreateProjectOptions) {
    const { folder } = await createProject({ cwd, folder: 'evals', documents: 'a.jsonl', ...options });
    await run({ cwd: folder, env: { PATH: process.env.PATH }, test: false });
    const [row] = await rowsOf(folder);
    return row.summary_text ?? row.status_reason;
  }

  test.each([
    [`sh "my app.sh" 'two words' "a|b"`, 'Lead two words a|b The'],
    [`TAIL=x sh 'my app.sh' | tr a-z A-Z`, 'LEAD X THE'],
    ['sh inner.sh', 'Inner'],
  ])('--command %s works from where it was typed', async (command, expected) => {
    const script = 'read first rest; echo $(cat lead.txt) "$@" $TAIL $first';
    const cwd = scratch({ ...ONE, 'my app.sh': script, 'lead.txt': 'Lead', 'evals/inner.sh': 'echo Inner' });
    expect(await summaryFrom(cwd, { command })).toBe(expected);
  });

  test('without --documents the samples are used, a model is the judge, and a missing script is told', async () => {
    const cwd = scratch();
    const { written, notes } = await createProject({
      cwd,
      command: 'node app.js',
      provider: 'ollama',
      judgeModel: 'j',
    });
    expect(written).toContain('fixtures/documents.jsonl');
    expect(notes).toEqual([expect.stringContaining('names app.js, but there is no')]);
    expect(configOf(cwd).apps).toEqual({ summarizer: { command: ['node', 'app.js'] } });
    expect(configOf(cwd).judge).toMatchObject({ endpoint: 'main', model: 'j' });
  });

  test('a key in the command is pointed out', async () => {
    const { notes } = await createProject({ cwd: scratch(), command: 'MY_API_KEY=abc123 cat' });
    expect(notes).toEqual([expect.stringContaining('holds the value of MY_API_KEY')]);
  });

  const html = { 'content-type': 'text/html' };
  test.each<[Answer, string]>([
    [{ body: { text: body(0), summary: 'Short.' } }, 'Short.'],
    [{ body: { data: { summary: 'Short.' } } }, 'Short.'],
    [{ body: [{ summary_text: 'Short.' }] }, 'Short.'],
    [{ body: { text: body(0), output: 'Short.' } }, 'Short.'],
    [{ body: 'Short.', headers: html }, 'Short.'],
    [{ body: '<h1>Sign in</h1>', headers: html }, 'the reply is not JSON'],
    [{ body: { result: 'ok', output: 'Short.' } }, 'name its field in http.summary; it has: result, output'],
    [{ body: { result: 'failed', error: 'no memory' } }, 'no evident summary'],
  ])('--url reads the reply %j', async (answer, expected) => {
    const server = await startServer(() => answer);
    expect(await summaryFrom(scratch(ONE), { url: server.url })).toContain(expected);
    expect(server.requests[0].body).toMatchObject({ text: body(0), raw_document: body(0) });
  });

  test('--request-field and --reply-field give any other shape', async () => {
    const server = await startServer(() => ({ body: { out: [{ gist: 'Short.' }] } }));
    const options = { url: server.url, requestField: 'input.doc', replyField: 'out[0].gist' };
    expect(await summaryFrom(scratch(ONE), options)).toBe('Short.');
    expect(server.requests[0].body).toEqual({ input: { doc: body(0) } });
  });
});

test.each([
  ['dist', 'dist\n.sumdrift/\n.env\n', /^Added/],
  ['dist\r\n.env*\r\n', 'dist\r\n.env*\r\n.sumdrift/\r\n', /^Added \.sumdrift\/ to/],
  ['/.sumdrift\n.env\n', '/.sumdrift\n.env\n', /^$/],
  ['.env\n!.sumdrift/runs\n', '.env\n!.sumdrift/runs\n', /may not ignore \.sumdrift/],
])('an existing .gitignore %j', (before, after, note) => {
  const folder = scratch({ '.gitignore': before });
  expect(initProject({ folder }).notes.join()).toMatch(note);
  expect(fs.readFileSync(path.join(folder, '.gitignore'), 'utf8')).toBe(after);
});

test('$schema names the copy in node_modules where there is one, and else the running one', () => {
  const schema = 'schemas/sumdrift.schema.json';
  const above = scratch({ [`node_modules/sumdrift/${schema}`]: {} });
  const schemaIn = (folder: string) => configOf(initProject({ folder }).folder).$schema;
  expect(schemaIn(above)).toBe(`./node_modules/sumdrift/${schema}`);
  expect(schemaIn(path.join(above, 'a/b'))).toBe(`../../node_modules/sumdrift/${schema}`);
  const elsewhere = scratch();
  expect(schemaIn(elsewhere)).toBe(pathToFileURL(path.join(ROOT, schema)).href);
  const { $schema } = JSON.parse(fs.readFileSync(path.join(elsewhere, 'run_config.json'), 'utf8'));
  expect(JSON.parse(fs.readFileSync(new URL($schema), 'utf8')).properties).toHaveProperty('row_id');
});
