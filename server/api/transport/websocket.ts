import { STATUS_CODES, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import { VoxcastError, type ErrorInfo } from '../../../shared/errors.js';
import type { Channel } from '../../../shared/protocol/channel.js';
import {
  offeredSession,
  offeredToken,
  offeredVersions,
  versionSubprotocol,
} from '../../../shared/protocol/handshake.js';
import { encodeMessage, PROTOCOL_VERSION } from '../../../shared/protocol/messages.js';
import { bearerToken, type Access } from '../access/access.js';
import type { Services } from '../calls/call.js';
import type { Clients } from '../sessions/clients.js';
import { startHeartbeat } from './heartbeat.js';
import { STATUS_OF_CODE } from '../http/app.js';
import { explain } from '../monitoring/incidents.js';
import { pastLimit } from '../limits.js';
import type { Grant } from '../access/tokens.js';
import type { Session } from '../sessions/session.js';

const SPOKEN = versionSubprotocol(PROTOCOL_VERSION);
const POLICY_VIOLATION = 1008;
const MESSAGE_TOO_BIG = 1009;
const FINAL_BINARY_FRAME = 0x82;
const LENGTH_OF_64_BITS = 127;
/** After this many messages from one socket, the event loop goes round before more is read from it. */
const MESSAGES_PER_TURN = 256;
/** How long a closing socket has to take its last messages. */
const CLOSE_GRACE_MS = 1000;

function closeSocket(socket: WebSocket, code?: number): void {
  socket.close(code);
  setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
}

/**
 * Sends two pieces as one binary frame. ws could only make them two fragments, which the client would have to copy
 * together. Without compression it queues nothing, so this keeps its place among the other messages.
 */
function sendJoined(stream: Socket, head: Uint8Array, tail: Uint8Array, sent?: () => void): void {
  const header = Buffer.alloc(10);
  header.set([FINAL_BINARY_FRAME, LENGTH_OF_64_BITS]);
  header.writeBigUInt64BE(BigInt(head.length + tail.length), 2);
  stream.cork();
  stream.write(Buffer.concat([header, head]));
  stream.write(tail, () => sent?.());
  stream.uncork();
}

function channelOf(socket: WebSocket, stream: Socket): Channel {
  return {
    send: (message, sent) => socket.send(message, () => sent?.()),
    sendPieces(head, tail, sent) {
      if (socket.readyState === WebSocket.OPEN) sendJoined(stream, head, tail, sent);
      else if (sent) queueMicrotask(sent);
    },
    close: () => closeSocket(socket),
    listen(listener) {
      let received = 0;
      const count = (): void => {
        if (++received % MESSAGES_PER_TURN !== 0) return;
        socket.pause();
        setImmediate(() => socket.resume());
      };
      socket.on('message', (data: Buffer) => {
        listener.onMessage(data);
        count();
      });
      // One answer at a time, so that they cannot pile up for a client that pings and never reads.
      let isAnswering = false;
      socket.on('ping', (data) => {
        if (!isAnswering) socket.pong(data, false, () => (isAnswering = false));
        isAnswering = true;
        count();
      });
      socket.on('error', (error) => listener.onClose(error.message));
      socket.on('close', () => listener.onClose('the client left'));
    },
  };
}

function refuseOverHttp(stream: Socket, error: ErrorInfo): void {
  const [status, body] = [STATUS_OF_CODE[error.code], JSON.stringify({ error })];
  const headers = `Connection: close\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}`;
  stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`, () => stream.destroy());
}

/** ws closes by itself at a message that is too large. This lets the client be told why first. */
class ExplainingSocket extends WebSocket {
  onTooLarge?: () => void;

  override close(code?: number, data?: string | Buffer): void {
    if (code === MESSAGE_TOO_BIG) this.onTooLarge?.();
    super.close(code, data);
  }
}

interface Host {
  access: Access;
  clients: Clients;
  services: Services;
  heartbeatSeconds: number;
}

function serve(socket: ExplainingSocket, stream: Socket, grant: Grant, host: Host, resumable?: Session): void {
  const channel = channelOf(socket, stream);
  const session = host.clients.serve(channel, grant, stream.remoteAddress, resumable);
  socket.onTooLarge = () => {
    const reason = pastLimit(host.services.limits, 'messageBytes', 'A message is too large', 'Send less at a time');
    if (session.uses(channel)) session.close('message-size', reason);
  };
  startHeartbeat(socket, stream, 1000 * host.heartbeatSeconds, {
    isBusy: () => session.isBusy,
    setSilent(isSilent) {
      if (session.uses(channel)) session.isSilent = isSilent;
    },
    giveUp() {
      const reason = new VoxcastError('disconnected', 'The client stopped answering pings.');
      if (session.uses(channel)) session.drop('silent', reason);
    },
  });
}

/** Answers WebSocket upgrades on any path, so that a proxy may put a prefix in front. */
export function acceptWebSockets(http: Server, host: Host): void {
  const { access, clients, services } = host;
  const admitted = new WebSocketServer({
    noServer: true,
    maxPayload: services.limits.messageBytes,
    handleProtocols: (offered) => offered.has(SPOKEN) && SPOKEN,
    autoPong: false,
    WebSocket: ExplainingSocket,
  });
  // A browser hides the status of a failed upgrade from its page. So a refused SDK gets a socket just long enough to
  // be told why; nothing that it sends is read.
  const refused = new WebSocketServer({
    noServer: true,
    maxPayload: 1,
    handleProtocols: (offered) => offeredVersions([...offered])[0]!,
  });

  const answer = async (request: IncomingMessage, stream: Socket, head: Buffer): Promise<void> => {
    const { headers } = request;
    const subprotocols = (headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
    // A client that names no version speaks the first, in this release and in every later one.
    const versions = offeredVersions(subprotocols);
    try {
      const grant = await access.admit(headers, offeredToken(subprotocols) ?? bearerToken(headers));
      if (versions.length > 0 && !versions.includes(SPOKEN)) {
        throw new VoxcastError('unsupported-version', `This daemon speaks ${SPOKEN}. Upgrade it to match the client.`);
      }
      const key = offeredSession(subprotocols);
      clients.checkRoom(grant, key);
      const session = key === undefined ? undefined : await clients.sessionFor(grant, key);
      // Others may have come in meanwhile.
      clients.checkRoom(grant, key);
      admitted.handleUpgrade(request, stream, head, (socket) => serve(socket, stream, grant, host, session));
    } catch (failure) {
      const error = explain(failure, 'upgrade', services.log);
      services.metrics.refusals.inc({ code: error.code });
      services.log.info({ code: error.code, address: stream.remoteAddress }, 'Refused');
      // A balancer that sees the status of a draining daemon tries the next.
      if (versions.length === 0 || error.code === 'disconnected') return refuseOverHttp(stream, error);
      refused.handleUpgrade(request, stream, head, (socket) => {
        socket.on('error', () => socket.terminate());
        socket.send(encodeMessage({ type: 'refusal', error }));
        closeSocket(socket, POLICY_VIOLATION);
      });
    }
  };

  http.on('upgrade', (request: IncomingMessage, stream: Socket, head: Buffer) => {
    stream.on('error', () => stream.destroy());
    answer(request, stream, head).catch(() => stream.destroy());
  });
}
