import { STATUS_CODES, type IncomingMessage, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import { toErrorInfo, VoxcastError, type ErrorInfo } from '../../shared/errors.js';
import type { Channel } from '../../shared/protocol/channel.js';
import { offeredToken, offeredVersions, versionSubprotocol } from '../../shared/protocol/handshake.js';
import { encodeMessage, PROTOCOL_VERSION } from '../../shared/protocol/messages.js';
import { bearerToken, type Access } from './access.js';
import { STATUS_OF_CODE } from './http.js';
import { MAX_MESSAGE_BYTES } from './session.js';

const SPOKEN = versionSubprotocol(PROTOCOL_VERSION);
const POLICY_VIOLATION = 1008;
/** How long a closing socket has to take its last messages. */
const CLOSE_GRACE_MS = 1000;

function closeSocket(socket: WebSocket, code?: number): void {
  socket.close(code);
  setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
}

function channelOf(socket: WebSocket): Channel {
  return {
    send: (message, sent) => socket.send(message, () => sent?.()),
    sendPieces(head, tail, sent) {
      socket.send(head, { fin: false });
      socket.send(tail, () => sent?.());
    },
    close: () => closeSocket(socket),
    listen(listener) {
      socket.on('message', (data: Buffer) => listener.onMessage(data));
      socket.on('error', (error) => listener.onClose(error.message));
      socket.on('close', () => listener.onClose('the client left'));
    },
  };
}

function refuseOverHttp(stream: Duplex, error: ErrorInfo): void {
  const [status, body] = [STATUS_OF_CODE[error.code], JSON.stringify({ error })];
  const headers = `Connection: close\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}`;
  stream.on('error', () => stream.destroy());
  stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`, () => stream.destroy());
}

/** Answers WebSocket upgrades on any path, so that a proxy may put a prefix in front. */
export function acceptWebSockets(http: Server, access: Access, serve: (channel: Channel) => void): void {
  const admitted = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE_BYTES,
    handleProtocols: (offered) => offered.has(SPOKEN) && SPOKEN,
  });
  // A browser hides the status of a failed upgrade from its page. So a refused SDK gets a socket just long enough to
  // be told why; nothing that it sends is read.
  const refused = new WebSocketServer({
    noServer: true,
    maxPayload: 1,
    handleProtocols: (offered) => offeredVersions([...offered])[0]!,
  });

  http.on('upgrade', (request: IncomingMessage, stream: Duplex, head: Buffer) => {
    const { headers } = request;
    const subprotocols = (headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
    const versions = offeredVersions(subprotocols);
    try {
      access.admit(headers, offeredToken(subprotocols) ?? bearerToken(headers));
      if (versions.length > 0 && !versions.includes(SPOKEN)) {
        throw new VoxcastError('unsupported-version', `This daemon speaks ${SPOKEN}. Upgrade it to match the client.`);
      }
    } catch (failure) {
      const error = toErrorInfo(failure);
      if (versions.length === 0) return refuseOverHttp(stream, error);
      return refused.handleUpgrade(request, stream, head, (socket) => {
        socket.on('error', () => socket.terminate());
        socket.send(encodeMessage({ type: 'refusal', error }));
        closeSocket(socket, POLICY_VIOLATION);
      });
    }
    admitted.handleUpgrade(request, stream, head, (socket) => serve(channelOf(socket)));
  });
}
