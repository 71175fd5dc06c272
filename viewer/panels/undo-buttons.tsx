import { Redo2, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { IconButton } from '../../ui-kit/buttons.js';
import type { StudyProps } from './panel.js';

export function UndoButtons({ study: { history } }: StudyProps): VNode {
  const { undo, redo } = history.steps.value;
  return (
    <div>
      <IconButton icon={Undo2} label="Undo" shortcut="u" disabled={!undo[0]} onClick={() => history.travel('undo')} />
      <IconButton icon={Redo2} label="Redo" shortcut="e" disabled={!redo[0]} onClick={() => history.travel('redo')} />
    </div>
  );
}
