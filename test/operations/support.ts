import { execFile, execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { decode, encode } from '@msgpack/msgpack';
import { SignJWT } from 'jose';
import { onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../client-sdk/index.js';
import { CLI } from '../support/command.js';
import { createWarmServer } from '../support/threads.js';

export { ROOT } from '../support/command.js';
export const SECRET = 'a secret that only these tests know';

/** Waits for something that a busy machine may take its time over. */
export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 20 });

export function sign(rights, claims = {}, key = Buffer.from(SECRET), header = { alg: 'HS256' }) {
  const exp = Date.now() / 1000 + 600;
  return new SignJWT({ aud: 'voxcast', exp, voxcast: rights, ...claims }).setProtectedHeader(header).sign(key);
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

function waysInto(url, token) {
  const get = (path, headers = {}, signal = undefined) =>
    fetch(url.replace('ws', 'http') + path, { headers: { authorization: `Bearer ${token}`, ...headers }, signal });
  async function metric(name) {
    const lines = (await (await get('/metrics')).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length) ?? 0);
  }
  return { url, token, get, metric, newClient: (options) => connect(url, { token, ...options }) };
}

/** A daemon on loopback for the length of one test. */
export async function daemonWith(options = {}) {
  const daemon = createWarmServer({ port: 0, threads: 1, ...options });
  onTestFinished(() => daemon.close());
  return { daemon, ...waysInto((await daemon.listen()).url, daemon.token) };
}

const environment = (env) => ({
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('VOXCAST_'))),
  ...env,
});

export function voxcast(args, env = {}) {
  return new Promise((resolve) =>
    execFile(process.execPath, [CLI, ...args], { env: environment(env) }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

/** `voxcast serve` in a process of its own, for the length of one test. `through` is a command that starts it. */
export async function serve(args = [], { env = {}, through = [], token = 'a-token-for-tests' } = {}) {
  const [program, ...rest] = [...through, process.execPath, CLI, 'serve', '--port', '0', '--threads', '1', ...args];
  const child = spawn(program, rest, { env: environment({ VOXCAST_TOKEN: token ?? undefined, ...env }) });
  const exited = once(child, 'close');
  onTestFinished(() => (child.kill('SIGKILL'), exited));
  const output = { stdout: '', stderr: '' };
  child.stderr.on('data', (text) => (output.stderr += text));
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => /Open \S+\n/.test((output.stdout += text)) && resolve());
    exited.then(() => reject(new Error(output.stderr)));
  });
  return { child, exited, output, ...waysInto(/wss?:\S+/.exec(output.stdout)[0], token) };
}

/** A client without the SDK, which can be as careless as a test needs. */
export async function openWire({ url, token }, options = {}) {
  const socket = new WebSocket(url, { headers: { authorization: `Bearer ${token}` }, ...options });
  onTestFinished(() => socket.terminate());
  const [pending, unasked] = [new Map(), []];
  socket.on('message', (bytes) => {
    const message = decode(bytes);
    if (pending.has(message.id)) pending.get(message.id)(message);
    else unasked.push(message);
    pending.delete(message.id);
  });
  const closed = new Promise((resolve) => socket.on('close', resolve).on('error', () => undefined));
  await once(socket, 'open');
  let lastId = 1000;
  function ask(method, args) {
    socket.send(encode({ id: ++lastId, method, args }, { ignoreUndefined: true, maxDepth: 1000 }));
    return new Promise((resolve) => pending.set(lastId, resolve));
  }
  async function call(method, args) {
    const { result, error } = await ask(method, args);
    if (error) throw Object.assign(new Error(`${method}: ${error.message}`), error);
    return result;
  }
  return { socket, closed, unasked, ask, call };
}

/** A loader for files named `*.slow`, whose loads wait until `proceed` is called. */
export function slowLoader() {
  let proceed, begin;
  const [allowed, begun] = [new Promise((resolve) => (proceed = resolve)), new Promise((resolve) => (begin = resolve))];
  const readSlice = () => (begin(), allowed.then(() => new Int16Array(16)));
  const open = () => ({ dimension: [4, 4, 4], spacing: [1, 1, 1], readSlice });
  onTestFinished(() => proceed());
  return { loaders: [{ name: 'slow', canLoad: ({ name }) => name.endsWith('.slow'), open }], begun, proceed };
}

export const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

/** A self-signed certificate for 127.0.0.1. */
export function makeCertificate(folder, name = 'tls') {
  const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const request = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 1'.split(' ');
  const output = ['-addext', 'subjectAltName=IP:127.0.0.1', '-out', cert, '-keyout', key];
  execFileSync('openssl', ['req', ...request, ...output], { stdio: 'ignore' });
  return { cert, key };
}
