import { VoxcastError } from '../../../shared/errors.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { Volume } from '../../volumes/volume.js';

const axesOf = ({ orientation }: VolumeGeometry): number[] =>
  [0, 1, 2, 4, 5, 6, 8, 9, 10].map((at) => orientation[at]!);

/** What phases must share. The tolerances pass the rounding of numbers in headers. */
const GEOMETRY: [name: string, read: (geometry: VolumeGeometry) => number[], tolerance: number][] = [
  ['dimension', ({ dimension }) => dimension, 0],
  ['spacing', ({ spacing }) => spacing, 1e-3],
  ['orientation', axesOf, 1e-3],
  ['position', ({ orientation }) => new Matrix44(orientation).getOffsetVector(), 0.05],
];

function requireEqualGeometry(volumes: Volume[]): void {
  const written = (numbers: number[]): string => `[${numbers.map((number) => +number.toFixed(4)).join(', ')}]`;
  for (const [phase, { params }] of volumes.entries()) {
    for (const [name, read, tolerance] of GEOMETRY) {
      const [first, own] = [read(volumes[0]!.params), read(params)];
      if (own.every((number, at) => Math.abs(number - first[at]!) <= tolerance)) continue;
      throw new VoxcastError(
        'invalid-argument',
        `Phase ${phase} has the ${name} ${written(own)}, but phase 0 has ${written(first)}. Give volumes on one grid.`,
        { phase, difference: name },
      );
    }
  }
}

/** The volumes of an engine, one a time point, and which is shown next. An ordinary volume is a single phase. */
export class Phases {
  /** The phase that the automatic look and normalised values go by: the brightest, so that none is cut off. */
  readonly reference: Volume | undefined;
  private phase = 0;
  /** Infinite while one phase is held. */
  private framesPerPhase = 1;
  private framesShown = 0;

  constructor(readonly volumes: Volume[] = []) {
    requireEqualGeometry(volumes);
    this.reference = volumes.toSorted((a, b) => b.params.valueRange[1] - a.params.valueRange[1])[0];
  }

  get isPlaying(): boolean {
    return this.volumes.length > 1 && this.framesPerPhase < Infinity;
  }

  /** The volume of the present phase. */
  get current(): Volume | undefined {
    return this.volumes[this.phase];
  }

  play(framesPerPhase: number): void {
    this.framesPerPhase = framesPerPhase;
    this.framesShown = 0;
  }

  hold(phase: number): void {
    const last = this.volumes.length - 1;
    if (phase > last) throw new VoxcastError('invalid-argument', `There is no phase ${phase}. Choose 0 to ${last}.`);
    this.phase = phase;
    this.play(Infinity);
  }

  /** The phase for one more frame. */
  next(): { phase: number; volume: Volume } {
    if (this.framesShown >= this.framesPerPhase) {
      this.phase = (this.phase + 1) % this.volumes.length;
      this.framesShown = 0;
    }
    this.framesShown++;
    return { phase: this.phase, volume: this.volumes[this.phase]! };
  }
}
