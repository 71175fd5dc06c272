import type { Conditions } from '../image.js';
import type { Level } from './levels.js';
import { REFERENCE, TRIGGER, type PhaseTag, type PhaseTags } from './phase-tags.js';

/** Trigger times that are closer than this only jitter, as in a gated perfusion series. */
const MIN_STEP_MS = 5;
const MAX_SHOWN_MS = 5000;

const rounded = (value: number): number => Number(value.toFixed(1));

const SETTINGS: ((conditions: Conditions) => string | undefined)[] = [
  ({ cardiacPercent }) => (cardiacPercent === undefined ? undefined : `${rounded(cardiacPercent)}%`),
  ({ respiratoryPercent }) =>
    respiratoryPercent === undefined ? undefined : `${rounded(respiratoryPercent)}% of a breath`,
  ({ bValue }) => (bValue === undefined ? undefined : `b = ${bValue} s/mm²`),
  ({ gradient }) => gradient && `along (${gradient})`,
  ({ spinLabel }) => spinLabel,
  ({ inversionMs }) => (inversionMs === undefined ? undefined : `TI ${rounded(inversionMs)} ms`),
  ({ repetitionMs }) => (repetitionMs === undefined ? undefined : `TR ${rounded(repetitionMs)} ms`),
  ({ flipAngle }) => (flipAngle === undefined ? undefined : `flip ${rounded(flipAngle)}°`),
  ({ kvp }) => (kvp === undefined ? undefined : `${rounded(kvp)} kV`),
  ({ kev }) => (kev === undefined ? undefined : `${rounded(kev)} keV`),
  ({ kernel }) => kernel?.replaceAll('\\', ' '),
  ({ thicknessMm }) => (thicknessMm === undefined ? undefined : `${thicknessMm} mm thick`),
];

/** The milliseconds of each phase at the middle level, if the tag rises with the phases at every level. */
function millisecondsBy({ read }: PhaseTag<number>, rows: Level[], unitMs = 1): number[] | undefined {
  const rises = (row: Level): boolean =>
    row.slice(1).every((plane, before) => (read(plane)! - read(row[before]!)!) * unitMs >= MIN_STEP_MS);
  return rows.every(rises) ? rows[rows.length >> 1]!.map((plane) => read(plane)! * unitMs) : undefined;
}

function timeLabelsOf(rows: Level[], { acquired }: PhaseTags): string[] | undefined {
  const moments = millisecondsBy(acquired, rows, 1000);
  const times =
    millisecondsBy(TRIGGER, rows) ?? millisecondsBy(REFERENCE, rows) ?? moments?.map((ms) => ms - moments[0]!);
  return times?.map((ms) => (times.at(-1)! < MAX_SHOWN_MS ? `${Math.round(ms)} ms` : `${rounded(ms / 1000)} s`));
}

/** What sets each phase apart: its settings, else its time. `rows` has each phase's plane at the levels that have all. */
export function phaseLabelsOf(rows: Level[], tags: PhaseTags): string[] | undefined {
  const middle = rows[rows.length >> 1]!;
  const differing = SETTINGS.map((describe) => middle.map(({ conditions }) => describe(conditions))).filter(
    (texts) => new Set(texts).size > 1,
  );
  if (differing.length === 0) return timeLabelsOf(rows, tags);
  return middle.map((_, phase) => differing.flatMap((texts) => texts[phase] ?? []).join(', '));
}
