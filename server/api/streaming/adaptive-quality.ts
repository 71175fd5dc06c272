/** What an interactive frame gives up for the link: a share of its quality, then pixels. */
export interface Saving {
  qualityShare: number;
  /** The fewest pixels from one ray to the next. */
  minCoarseness: number;
}

const LEVELS: Saving[] = [
  { qualityShare: 1, minCoarseness: 1 },
  { qualityShare: 0.7, minCoarseness: 1 },
  { qualityShare: 0.7, minCoarseness: 1.4 },
  { qualityShare: 0.6, minCoarseness: 2 },
  { qualityShare: 0.55, minCoarseness: 2.8 },
  { qualityShare: 0.5, minCoarseness: 4 },
  { qualityShare: 0.4, minCoarseness: 6 },
];
/** Each level saves about this factor in bytes. */
const LEVEL_FACTOR = 1.7;
/** Frames that take less than this share of their time on the link would still fit one level up. */
const ROOM = 0.45;
const FRAMES_BEFORE_RISING = 3;
/** The link's answer to one rise must be in before the next. */
const ROUND_TRIPS_BEFORE_RISING = 3;

/** Chooses how much interactive frames save, so that the link carries each within its time. */
export class AdaptiveQuality {
  private level = 0;
  private roomyFrames = 0;
  private movedAt = -Infinity;

  get saving(): Saving {
    return LEVELS[this.level]!;
  }

  /** `load` is the share of its time that a frame made with `saving` takes on the link. */
  observe(saving: Saving, load: number, roundTripMs: number): void {
    if (saving !== this.saving) return;
    this.roomyFrames = load < ROOM ? this.roomyFrames + 1 : 0;
    const isAnswered = performance.now() - this.movedAt > ROUND_TRIPS_BEFORE_RISING * roundTripMs;
    if (load > 1) this.move(Math.ceil(Math.log(load) / Math.log(LEVEL_FACTOR)));
    else if (this.roomyFrames >= FRAMES_BEFORE_RISING && isAnswered) this.move(-1);
  }

  private move(levels: number): void {
    this.level = Math.min(Math.max(this.level + levels, 0), LEVELS.length - 1);
    this.roomyFrames = 0;
    this.movedAt = performance.now();
  }
}
