// `npm run generate`: writes the JSON Schemas and the reference pages from the code.
import fs from 'node:fs';
import path from 'node:path';
import { generatedFiles, ROOT } from './files.js';

for (const [name, text] of await generatedFiles()) {
  const file = path.join(ROOT, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
  console.log(`wrote ${name}`);
}
