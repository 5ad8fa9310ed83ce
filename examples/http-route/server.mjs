// POST /summarize gives the first sentence of each paragraph. PORT=0 takes any free port.
import http from 'node:http';
import { json } from 'node:stream/consumers';

const server = http.createServer(async (request, response) => {
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  if (request.method !== 'POST' || request.url !== '/summarize')
    return reply(404, { error: 'no such route' });
  const text = (await json(request).catch(() => undefined))?.input?.text;
  if (typeof text !== 'string') return reply(400, { error: 'input.text is missing' });
  const chunks = text.trim().split(/\n\s*\n/);
  const summary = chunks.map((chunk) => chunk.split(/(?<=[.!?])\s/)[0]).join(' ');
  reply(200, { result: { summary, chunks: chunks.length } });
});
server.listen(process.env.PORT ?? 8000, 'localhost', () =>
  console.log(`http://localhost:${server.address().port}/summarize`),
);
