import path from 'node:path';

/** Top to bottom. A folder of src/ imports only from itself and from the rows below its own. */
const ROWS = [
  ['cli', 'index'],
  ['commands'],
  ['doctor', 'init'],
  ['publish'],
  ['report'],
  ['tournament', 'probe', 'try'],
  ['verdict'],
  ['baseline'],
  ['run'],
  ['workspace'],
  ['apps', 'judge', 'suite'],
  ['documents', 'drift'],
  ['llm', 'builtin', 'store', 'query'],
  ['config', 'table', 'stats'],
  ['text'],
  ['base'],
];
const SOURCE = path.join(import.meta.dirname, '..', 'src');

const folderOf = (file) =>
  path
    .relative(SOURCE, file)
    .split(path.sep)[0]
    .replace(/\.[jt]s$/, '');
const rowOf = (folder) => ROWS.findIndex((row) => row.includes(folder));

export default {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const from = folderOf(context.filename);
    const check = ({ source }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const to = folderOf(path.resolve(path.dirname(context.filename), source.value));
      if (to === from || rowOf(to) > rowOf(from)) return;
      context.report({
        node: source,
        message: `${from} may not import ${to}: see docs/method/architecture.md`,
      });
    };
    return {
      Program(node) {
        if (rowOf(from) < 0) context.report({ node, message: `${from} belongs to no layer` });
      },
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
