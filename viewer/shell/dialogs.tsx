import type { VNode } from 'preact';
import { Button } from '../../ui-kit/buttons.js';
import { Dialog } from '../../ui-kit/dialog.js';
import { question } from '../state/question.js';
import { linkToCopy } from '../workspace/link.js';

export function QuestionDialog(): VNode | null {
  if (!question.value) return null;
  const { title, text, yes, answer } = question.value;
  const actions = (
    <>
      <Button onClick={() => answer(false)}>Cancel</Button>
      <Button primary onClick={() => answer(true)}>
        {yes}
      </Button>
    </>
  );
  return (
    <Dialog key={answer} title={title} actions={actions} onClose={() => answer(false)}>
      <p>{text}</p>
    </Dialog>
  );
}

/** For where the browser keeps the clipboard from the page, as it does without HTTPS. */
export function LinkDialog(): VNode | null {
  if (!linkToCopy.value) return null;
  const close = (): void => (linkToCopy.value = undefined);
  return (
    <Dialog title="Copy this link" actions={<Button onClick={close}>Done</Button>} onClose={close}>
      <label class="field">
        <span>It holds no token</span>
        <input readOnly autofocus value={linkToCopy.value} onFocus={({ currentTarget }) => currentTarget.select()} />
      </label>
    </Dialog>
  );
}
