import { Scissors, Wand } from 'lucide-preact';
import { ConnectivityAdaptor, FreehandCutAdaptor } from '../../client-sdk/index.js';
import { labelsOf } from '../state/labels.js';
import { reportError } from '../state/notices.js';
import { perStudy } from '../state/study.js';
import type { Tool } from './tool.js';

const scissorsOf = perStudy((study) => {
  const labels = labelsOf(study);
  return new FreehandCutAdaptor(
    study.view('3d').queue,
    {
      cut: (params) =>
        labels.edit('Cutting', (each, options) => each.cut({ ...params, ...labels.painting, ...options })),
    },
    { onOutline: (outline) => (labels.outline.value = outline), onError: reportError },
  );
});

export const scissorsTool: Tool = {
  id: 'scissors',
  title: 'Scissors',
  icon: Scissors,
  key: 'k',
  hint: 'Draw a loop in the 3D view. The Labels tab says whether it is removed, kept or labelled. U undoes.',
  adaptorFor: (view, study) => (view.isSlice ? undefined : scissorsOf(study)),
  cursorIn: () => 'crosshair',
  cancel: (study) => scissorsOf(study).cancel(),
};

export const structureTool: Tool = {
  id: 'structure',
  title: 'Pick a structure',
  icon: Wand,
  key: 'o',
  hint: 'Click a structure. The Labels tab says whether it is removed, kept or labelled. U undoes.',
  adaptorFor(view, study) {
    const labels = labelsOf(study);
    return new ConnectivityAdaptor(
      view.queue,
      {
        growRegion: (params) =>
          labels.edit('Following the structure', (each, options) => {
            const { painting } = labels;
            // A margin makes a clean picture, but would add to the volume that a label reports.
            const marginMm = painting.label === undefined ? params.marginMm : 0;
            return each.growRegion({ ...params, ...painting, marginMm, ...options });
          }),
      },
      { onError: reportError },
    );
  },
  cursorIn: () => 'pointer',
};
