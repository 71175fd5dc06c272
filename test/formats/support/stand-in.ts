import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll } from 'vitest';

/** An HTTP server that notes its `requests`, and leaves them to the `answer(url, response, request)` that a test sets. */
export async function startStandIn() {
  const standIn = { requests: [] };
  const http = createServer((request, response) => {
    standIn.requests.push(request);
    standIn.answer(new URL(request.url, 'http://pacs'), response, request);
  }).listen(0, '127.0.0.1');
  await once(http, 'listening');
  afterAll(() => http.close().closeAllConnections());
  return Object.assign(standIn, { origin: `http://127.0.0.1:${http.address().port}` });
}
