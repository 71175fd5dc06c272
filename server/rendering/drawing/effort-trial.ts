// What a shortcut costs depends on the picture: in a smooth haze, lighting every other step is the largest error,
// and beside sharp bone it is lost among the rest. So a few scattered sites try the efforts before the frame is drawn.
import { MAX_TILE_SIDE, SITE_MARGIN } from '../../../native/constants.js';
import { add, scale } from '../../../shared/geometry/vector.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import type { Effort, Savings } from '../scene/effort.js';
import type { Scene } from '../scene/scene.js';
import { setEffort, stageScene } from './kernel-frame.js';
import type { TransferTable } from '../scene/transfer-table.js';

/** A smaller picture gets fewer items, so that the pilot stays a small part of its time. */
const [LEAST_ITEMS, MOST_ITEMS, PIXELS_PER_ITEM] = [4, 16, 24576];
/** An item goes on until it has this many sites that show something, or has tried the most. */
const SHOWN_SITES = 24;
const MOST_SITES = 160;
/** Steps of the R2 low-discrepancy sequence, which spreads sites evenly and off any grid. */
const SPREAD = [0.7548776662, 0.569840291] as const;
/** The bytes of red, green and blue in a site of 2 × 2 pixels. */
const CHANNELS = [0, 1, 2, 4, 5, 6].flatMap((byte) => [byte, byte + MAX_TILE_SIDE * 4]);
/** An effort must be good enough by this many standard errors, as the sites are a small sample. */
const DOUBT = 2;
/** With an error this many times too large, the next effort is unlikely to do either, and is passed over. */
const FAR_OFF = 3;
/** Background has no error, and counts only up to this many times what shows. Else a small object would fare worse. */
const MOST_DILUTION = 3;

/** The sites that one item has tried. Plain lists of numbers, as they cross between threads for every trial. */
interface Survey {
  tried: number;
  /** For those that show something: their numbers, their true levels, and the yardstick's mean squared errors. */
  sites: number[];
  levels: Uint8Array;
  plainErrors: number[];
}

/** The mean squared errors of an effort at the sites of a survey. */
interface Trial {
  survey: Survey;
  errors: number[];
}

const mean = (values: number[], count: number): number => values.reduce((sum, value) => sum + value, 0) / count;

/** Tries the scene's effort. Without `surveys`, it makes them on the way. */
export const effortTrialTask: Task<{ scene: Scene; savings: Savings; surveys?: Survey[] }, Trial> = {
  name: 'pilot',
  prepare({ scene, savings, surveys }, thread) {
    const kernels = stageScene({ ...scene, occlusion: undefined }, thread);
    const siteAt = (kernels.beginFrame(scene.mode) >>> 0) + SITE_MARGIN * (MAX_TILE_SIDE + 1) * 4;
    const drawn = new Uint8Array(scene.storage.memory.buffer, siteAt, MAX_TILE_SIDE * 8);
    const blank = Uint8Array.from(CHANNELS, (at) => scene.background >> (8 * (at % 4)));
    const draw = (site: number, effort: Effort): void => {
      const along = (axis: 0 | 1, pixels: number): number =>
        Math.floor(((0.5 + site * SPREAD[axis]) % 1) * pixels) + 0.5 - pixels / 2;
      setEffort(kernels, effort);
      kernels.drawSite(along(0, scene.width), along(1, scene.height));
    };
    /** Of what was drawn last, against the nth site of some levels. */
    const errorFrom = (levels: Uint8Array, nth: number): number =>
      CHANNELS.reduce((sum, at, channel) => sum + (drawn[at]! - levels[nth * CHANNELS.length + channel]!) ** 2, 0) /
      CHANNELS.length;
    const surveyFrom = (firstSite: number): Survey => {
      const survey: Survey = {
        tried: 0,
        sites: [],
        levels: new Uint8Array(SHOWN_SITES * CHANNELS.length),
        plainErrors: [],
      };
      while (survey.tried < MOST_SITES && survey.sites.length < SHOWN_SITES) {
        const site = firstSite + survey.tried++;
        draw(site, savings.reference);
        if (errorFrom(blank, 0) === 0) continue;
        const nth = survey.sites.push(site) - 1;
        survey.levels.set(
          CHANNELS.map((at) => drawn[at]!),
          nth * CHANNELS.length,
        );
        draw(site, savings.yardstick);
        survey.plainErrors.push(errorFrom(survey.levels, nth));
      }
      return survey;
    };
    return (item) => {
      const survey = surveys?.[item] ?? surveyFrom(item * MOST_SITES);
      const errors = survey.sites.map((site, nth) => {
        draw(site, scene.effort);
        return errorFrom(survey.levels, nth);
      });
      return { survey, errors };
    };
  },
};

/** The most that the mean of a sample's whole population is likely to be. Values beyond those given are 0. */
function likelyAtMost(values: number[], count: number): number {
  const average = mean(values, count);
  const squares = values.map((value) => value ** 2);
  return average + DOUBT * Math.sqrt(Math.max(mean(squares, count) - average ** 2, 0) / count);
}

/** How many times too large the errors of a trial may be. */
function excessOf(trials: Trial[], { allowance, unseenError }: Savings): number {
  const errors = trials.flatMap((trial) => trial.errors);
  const tried = Math.min(
    trials.reduce((sum, { survey }) => sum + survey.tried, 0),
    MOST_DILUTION * errors.length,
  );
  const allowed = trials.flatMap(({ survey }) => survey.plainErrors.map((error) => allowance * error));
  const beyond = errors.map((error, site) => error - allowed[site]!);
  const overPlain = 1 + likelyAtMost(beyond, tried) / Math.max(mean(allowed, tried), Number.EPSILON);
  return Math.min(overPlain, likelyAtMost(errors, tried) / unseenError);
}

/** The first candidate that will do, or else the scene's own effort. It is undefined if no site shows anything. */
async function fly(pool: ThreadPool, scene: Scene, savings: Savings, work: Work): Promise<Effort | undefined> {
  const items = Math.min(Math.max(Math.round((scene.width * scene.height) / PIXELS_PER_ITEM), LEAST_ITEMS), MOST_ITEMS);
  let surveys: Survey[] | undefined;
  let rung = 0;
  while (rung < savings.candidates.length) {
    const effort = savings.candidates[rung]!;
    const trials: Trial[] = await pool.run(
      effortTrialTask,
      { scene: { ...scene, effort }, savings, surveys },
      items,
      work,
    );
    if (trials.every(({ errors }) => errors.length === 0)) return undefined;
    const excess = excessOf(trials, savings);
    if (excess <= 1) return effort;
    surveys = trials.map(({ survey }) => survey);
    rung += excess > FAR_OFF ? 2 : 1;
  }
  return scene.effort;
}

/** The voxels across the picture, halfway along its rays. It does not change with the number of pixels. */
function fieldOf({ camera: { origin, direction, depthMm }, width }: Scene): number {
  return width * Math.hypot(...add(origin.perColumn, scale(direction.perColumn, depthMm / 2)));
}

/** What was chosen for interactive frames, by the transfer table that it was chosen for. */
const settled = new WeakMap<TransferTable, { savings: Savings; field: number; effort: Effort }>();

/** The least effort that keeps a scene's quality. A final frame's depends on that frame alone. */
export async function leastEffort(pool: ThreadPool, scene: Scene, work: Work): Promise<Effort> {
  const { savings, table } = scene;
  if (!savings || !table) return scene.effort;
  const [earlier, field] = [settled.get(table), fieldOf(scene)];
  if (earlier?.savings === savings && Math.abs(Math.log2(field / earlier.field)) < 1) return earlier.effort;
  if (scene.width * scene.height < savings.leastPixels) return scene.effort;
  const effort = await fly(pool, scene, savings, work);
  if (effort && savings.lasts) settled.set(table, { savings, field, effort });
  // What no site has met must be small, and is cheap to draw with care.
  return effort ?? scene.effort;
}
