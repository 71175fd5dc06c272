import { signal } from '@preact/signals';

export interface Question {
  title: string;
  text: string;
  /** On the button that goes ahead. */
  yes: string;
}

export const question = signal<(Question & { answer: (isYes: boolean) => void }) | undefined>();

/** Asks before something that cannot be taken back. A question that is still open counts as declined. */
export function ask(asked: Question): Promise<boolean> {
  question.peek()?.answer(false);
  return new Promise((resolve) => {
    const answer = (isYes: boolean): void => {
      if (question.peek()?.answer === answer) question.value = undefined;
      resolve(isYes);
    };
    question.value = { ...asked, answer };
  });
}
