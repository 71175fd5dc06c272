/** A change waits for at most this share of the time that a frame takes, which is all that it adds to the lag. */
const SHARE_OF_FRAME = 0.25;
const LONGEST_WAIT_MS = 250;
/** A timer could not keep a shorter one. */
const SHORTEST_WAIT_MS = 4;

/**
 * Spaces changes out where frames take long, as on a crowded daemon. Of the changes made during a frame only the last
 * is drawn, and taking in all the others would cost the daemon time that it needs for drawing.
 */
export class ChangePacer {
  private intervalMs = 0;
  private sentAt = -Infinity;
  private timer?: ReturnType<typeof setTimeout>;
  private lastRenderMs = 0;

  /** Goes by the quicker of the last two interactive frames, so that one slow frame does not slow the next. */
  observe(renderMs: number): void {
    this.intervalMs = Math.min(SHARE_OF_FRAME * Math.min(renderMs, this.lastRenderMs), LONGEST_WAIT_MS);
    this.lastRenderMs = renderMs;
  }

  /** Calls `send` now if it is time, and otherwise once it is. */
  pace(send: () => void): void {
    if (this.timer !== undefined) return;
    const waitMs = this.sentAt + this.intervalMs - performance.now();
    if (waitMs < SHORTEST_WAIT_MS) return send();
    this.timer = setTimeout(() => {
      this.timer = undefined;
      send();
    }, waitMs);
  }

  sent(): void {
    this.sentAt = performance.now();
  }
}
