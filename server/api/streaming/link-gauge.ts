/** Estimates go by the median of this many packets: one that met a busy client changes nothing. */
const SPEED_SAMPLES = 5;
const ROUND_TRIP_SAMPLES = 100;
/** A smaller packet says more about the client's timers than about the link. */
const SMALLEST_TIMED_BYTES = 1000;
/** After this long with none larger, small packets are timed all the same. */
const STALE_MS = 1000;
/** A packet that waited this long behind another met a full link, and not mere jitter. */
const QUEUED_MS = 25;
/** An acknowledgement this late means that packets are queueing somewhere. */
const OVERDUE_MS = 80;
const MAX_BYTES_IN_FLIGHT = 16 * 2 ** 20;
/** A stream that has sent within this time has a share in the link. */
const ACTIVE_MS = 500;

interface Packet {
  sender: object;
  bytes: number;
  sentAt: number;
  /** When its last byte should have left the narrowest part of the link. */
  clearAt: number;
}

/** Learns the speed and the delay of one connection from its acknowledgements. All of its streams share one. */
export class LinkGauge {
  /** Each is told when an acknowledgement may have made room. */
  readonly watchers = new Set<() => void>();
  private readonly inFlight = new Map<number, Packet>();
  private recent: Packet[] = [];
  private msPerByte: number[] = [];
  private roundTripsMs: number[] = [];
  private lastPacket = 0;
  private lastClearedAt = -Infinity;
  private timedAt = performance.now();

  get isMeasured(): boolean {
    return this.roundTripsMs.length > 0;
  }

  /** How long the latest packet took to be acknowledged, less its own transfer. */
  get roundTripMs(): number {
    return this.roundTripsMs.at(-1) ?? 0;
  }

  /** How many streams are sending at present; at least 1. */
  get senders(): number {
    const since = performance.now() - ACTIVE_MS;
    return Math.max(new Set(this.recent.filter(({ sentAt }) => sentAt > since).map(({ sender }) => sender)).size, 1);
  }

  /** How long the link needs for what it has been given. */
  get backlogMs(): number {
    return Math.max(([...this.inFlight.values()].at(-1)?.clearAt ?? 0) - performance.now(), 0);
  }

  /** Whether nothing more should be sent before the next acknowledgement. */
  get isBlocked(): boolean {
    const packets = [...this.inFlight.values()];
    if (!packets[0]) return false;
    if (packets.reduce((sum, { bytes }) => sum + bytes, 0) > MAX_BYTES_IN_FLIGHT) return true;
    return !this.isMeasured || performance.now() > packets[0].clearAt + Math.min(...this.roundTripsMs) + OVERDUE_MS;
  }

  transferMs(bytes: number): number {
    const sorted = this.msPerByte.toSorted((a, b) => a - b);
    return bytes * (sorted[(sorted.length - 1) >> 1] ?? 0);
  }

  packetsInFlight(sender: object): number {
    return [...this.inFlight.values()].filter((packet) => packet.sender === sender).length;
  }

  /** Notes a packet that is being sent, and gives its number. */
  send(sender: object, bytes: number): number {
    const sentAt = performance.now();
    const packet = { sender, bytes, sentAt, clearAt: sentAt + this.backlogMs + this.transferMs(bytes) };
    this.recent = [...this.recent.filter((earlier) => earlier.sentAt > sentAt - ACTIVE_MS), packet];
    this.inFlight.set(++this.lastPacket, packet);
    return this.lastPacket;
  }

  acknowledge(number: number, transferMs: number): void {
    const packet = this.inFlight.get(number);
    if (!packet) return;
    // Packets arrive in order, so this speaks for the earlier ones too.
    for (const earlier of this.inFlight.keys()) if (earlier <= number) this.inFlight.delete(earlier);
    const now = performance.now();
    const elapsedMs = now - packet.sentAt;
    const onLinkMs = Math.min(transferMs, elapsedMs);
    this.roundTripsMs = [...this.roundTripsMs, elapsedMs - onLinkMs].slice(-ROUND_TRIP_SAMPLES);
    // Now it is known when this packet cleared, and so better when those behind it will.
    let clearAt = now - Math.min(...this.roundTripsMs);
    this.timeLink(packet, onLinkMs, clearAt);
    for (const behind of this.inFlight.values()) {
      clearAt = behind.clearAt = Math.max(clearAt, behind.sentAt) + this.transferMs(behind.bytes);
    }
    for (const watcher of this.watchers) watcher();
  }

  private timeLink({ bytes, sentAt }: Packet, onLinkMs: number, clearedAt: number): void {
    // On a full link a mark arrives together with its packet, and says nothing. There the time since the packet before
    // is the better measure, and it counts the other messages too.
    const wasQueued = this.lastClearedAt > sentAt + QUEUED_MS;
    const tookMs = wasQueued ? Math.max(onLinkMs, clearedAt - this.lastClearedAt) : onLinkMs;
    this.lastClearedAt = clearedAt;
    if (wasQueued || bytes >= SMALLEST_TIMED_BYTES) this.timedAt = clearedAt;
    else if (clearedAt - this.timedAt < STALE_MS) return;
    // A link that has become much slower is believed at once: every packet sent meanwhile adds to the lag.
    const earlier = onLinkMs > 2 * this.transferMs(bytes) + OVERDUE_MS ? [] : this.msPerByte;
    this.msPerByte = [...earlier, tookMs / Math.max(bytes, 1)].slice(-SPEED_SAMPLES);
  }
}
