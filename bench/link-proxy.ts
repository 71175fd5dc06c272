import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export interface LinkConditions {
  roundTripMs?: number;
  /** In each direction, shared by all connections. No limit by default. */
  bitsPerSecond?: number;
}

const SEGMENT_BYTES = 1460;

/** One direction of the link. Its buffer has no limit, so a sender that does not pace itself builds up lag. */
class Wire {
  private readonly travelling: { dueAt: number; deliver: () => void }[] = [];
  private freeAt = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly conditions: () => LinkConditions) {}

  carry(from: Socket, to: Socket): void {
    from.on('data', (data: Buffer) => {
      const size = this.conditions().bitsPerSecond ? SEGMENT_BYTES : data.length;
      for (let start = 0; start < data.length; start += size) {
        const segment = data.subarray(start, start + size);
        this.put(segment.length, () => to.write(segment));
      }
    });
    from.on('close', () => this.put(0, () => to.end()));
  }

  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.travelling.length = this.freeAt = 0;
  }

  private put(bytes: number, deliver: () => void): void {
    const { roundTripMs = 0, bitsPerSecond = Infinity } = this.conditions();
    this.freeAt = Math.max(this.freeAt, performance.now()) + (bytes * 8000) / bitsPerSecond;
    this.travelling.push({ dueAt: this.freeAt + roundTripMs / 2, deliver });
    if (!this.timer) this.deliverDue();
  }

  private deliverDue(): void {
    const { travelling } = this;
    while (travelling[0] && travelling[0].dueAt <= performance.now()) travelling.shift()!.deliver();
    this.timer = travelling[0] && setTimeout(() => this.deliverDue(), travelling[0].dueAt - performance.now());
  }
}

/** A TCP proxy on loopback that delays and throttles, and can fail as networks do. */
export class LinkProxy {
  conditions: LinkConditions = {};
  /** While set, new connections are dropped at once. */
  isDown = false;
  private readonly sockets = new Set<Socket>();
  private readonly wires = [new Wire(() => this.conditions), new Wire(() => this.conditions)] as const;
  private readonly server = createServer((client) => this.join(client));

  /** `targetPort` may be changed, for the connections that follow. */
  constructor(public targetPort: number) {}

  /** Gives the address for `connect`. */
  async listen(): Promise<string> {
    await new Promise<void>((resolve) => this.server.listen(0, '127.0.0.1', resolve));
    return `ws://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** Ends the present connections, and loses what was on its way. */
  cut(): void {
    for (const socket of this.sockets) socket.destroy();
    for (const wire of this.wires) wire.clear();
  }

  /** The present connections carry nothing more, and neither end is told. */
  stall(): void {
    for (const socket of this.sockets) socket.removeAllListeners('data');
  }

  close(): Promise<void> {
    this.cut();
    return new Promise((resolve) => this.server.close(() => resolve()));
  }

  private join(client: Socket): void {
    if (this.isDown) return void client.destroy();
    const daemon = connect(this.targetPort, '127.0.0.1');
    for (const socket of [client, daemon]) {
      this.sockets.add(socket.setNoDelay());
      socket.on('error', () => socket.destroy()).on('close', () => this.sockets.delete(socket));
    }
    this.wires[0].carry(client, daemon);
    this.wires[1].carry(daemon, client);
  }
}
