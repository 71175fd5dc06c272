import type { Thread } from '../../threads/task.js';
import { kernelsFor, type Kernels } from '../../volumes/kernels.js';
import { stageLabels } from '../../volumes/labels/octrees.js';
import type { PixelField } from '../scene/camera.js';
import type { Effort } from '../scene/effort.js';
import type { Scene } from '../scene/scene.js';

type Nine = [number, number, number, number, number, number, number, number, number];

function numbersOf({ middle, perColumn, perRow }: PixelField): Nine {
  return [...middle, ...perColumn, ...perRow];
}

export function setEffort(kernels: Kernels, effort: Effort): void {
  const { stepVoxels, longestStepMm, isPlain = false, halvings } = effort;
  kernels.setSteps(stepVoxels, longestStepMm, isPlain, halvings);
  kernels.setLattice(effort.latticeVoxels, effort.blendedLevels);
  kernels.setShares(effort.faintShare, effort.heavyShare, effort.lightShare, effort.twinShare, effort.stopShare);
}

/** Kernels that are set up to draw a scene on this thread. */
export function stageScene(scene: Scene, thread: Thread): Kernels {
  const { camera, effort, labelling, lighting, grey } = scene;
  const kernels = kernelsFor(scene.storage, thread);
  const copyTo = (address: number, words: Int32Array | Uint32Array | Float32Array): void =>
    // WebAssembly returns addresses as signed numbers.
    new Uint32Array(scene.storage.memory.buffer, address >>> 0, words.length).set(new Uint32Array(words.buffer));

  kernels.setOrigin(...numbersOf(camera.origin));
  kernels.setDirection(...numbersOf(camera.direction));
  kernels.setDirectionMm(...numbersOf(camera.directionMm));
  kernels.setDepth(camera.depthMm);
  for (const plane of scene.cuts.planes) kernels.addCut(...plane);
  kernels.setInterpolation(scene.interpolation, scene.coding.low, scene.coding.high);
  kernels.setBackground(scene.background);
  setEffort(kernels, effort);
  for (const table of labelling?.tables ?? (scene.table ? [scene.table] : [])) {
    kernels.setTransferTable(
      table.firstValue,
      table.binsPerValue,
      table.binCount,
      table.sumsPerExtinction,
      table.hasGaps,
    );
    kernels.setShownRange(...table.shownRange);
    kernels.setDenseRange(...table.denseRange, table.tellingGap, table.isHollow, scene.coding.high);
    copyTo(kernels.reserveSums(), table.sums);
    copyTo(kernels.reservePeaksUpTo(), table.peaksUpTo);
    copyTo(kernels.reservePeaksFrom(), table.peaksFrom);
    if (table.unlitSums) copyTo(kernels.reserveUnlitSums(), table.unlitSums);
    if (labelling) kernels.keepTable();
  }
  if (labelling) {
    stageLabels(kernels, labelling.storage, labelling.bits, labelling.set);
    copyTo(kernels.reserveAlikeUpTo(), new Uint32Array(labelling.alikeUpTo.buffer));
    if (labelling.overlayColors) copyTo(kernels.reserveOverlayColors(), labelling.overlayColors);
  }
  if (lighting) {
    kernels.setValueSpan(scene.coding.high - scene.coding.low);
    kernels.setMaterial(...lighting.material);
    kernels.setLight(...lighting.direction, ...lighting.halfway);
    kernels.setUnlitFaces(scene.cuts.unlitMm, scene.cuts.isUnlitSquarely, -camera.nearMm);
    kernels.setGradientMetric(...lighting.metric);
  }
  if (scene.occlusion) {
    kernels.setOcclusion(...scene.occlusion.settings);
    scene.occlusion.rows.forEach((vector, row) => kernels.setGridRow(row, ...vector));
  }
  if (grey) {
    kernels.setWindow(...grey.window);
    if (!scene.indexedColors) copyTo(kernels.reservePalette(), grey.palette);
    if (grey.fades) kernels.setFade(...camera.fadeMm);
  }
  return kernels;
}
