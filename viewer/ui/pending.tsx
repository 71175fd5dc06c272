import type { VNode } from 'preact';
import type { Answer } from './use-answer.js';

/** Stands in for an answer that has not come, or says why it will not. */
export function Pending({
  answer: { value, error },
  children,
}: {
  answer: Answer<unknown>;
  children: string;
}): VNode | null {
  if (error)
    return (
      <p class="note failure" role="alert">
        {error}
      </p>
    );
  return value === undefined ? <p class="note waiting">{children}</p> : null;
}
