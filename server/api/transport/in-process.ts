import type { Channel, ChannelListener } from '../../../shared/protocol/channel.js';

/** Holds what arrives until there is a listener, and never calls it from within the sender's own call. */
class Inbox {
  listen!: (listener: ChannelListener) => void;
  private readonly listener = new Promise<ChannelListener>((resolve) => (this.listen = resolve));

  deliver(event: (listener: ChannelListener) => void): void {
    void this.listener.then((listener) => setImmediate(event, listener));
  }
}

/** Two channels joined to each other. Messages are encoded as on a socket, so both behave alike. */
export function channelPair(): [Channel, Channel] {
  const inboxes = [new Inbox(), new Inbox()] as const;
  let open = true;
  const end = (own: Inbox, other: Inbox): Channel => ({
    listen: own.listen,
    send(message, sent) {
      const copy = new Uint8Array(message);
      if (open) other.deliver((listener) => listener.onMessage(copy));
      sent?.();
    },
    close() {
      if (open) inboxes.forEach((inbox) => inbox.deliver((listener) => listener.onClose('it was closed')));
      open = false;
    },
  });
  return [end(inboxes[0], inboxes[1]), end(inboxes[1], inboxes[0])];
}
