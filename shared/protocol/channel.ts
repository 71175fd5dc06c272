/** One end of a link that carries whole messages in order: a WebSocket, or a pair of queues within one process. */
export interface Channel {
  /** `sent` is called when the channel has no more need of the bytes, whether or not they arrived. */
  send(message: Uint8Array, sent?: () => void): void;
  /** Sends one message from two pieces without joining them, where the channel can. */
  sendPieces?(head: Uint8Array, tail: Uint8Array, sent?: () => void): void;
  /** Ends the link, for both ends. */
  close(): void;
  /** Called once. The listener owns the messages that it is given. */
  listen(listener: ChannelListener): void;
}

/**
 * Whom a channel tells what arrives.
 * @inline
 */
export interface ChannelListener {
  /** Called with each whole message, in order. */
  onMessage(message: Uint8Array): void;
  /** Called when the link has ended. */
  onClose(reason: string): void;
}
