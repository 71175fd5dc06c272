import { useEffect, useState } from 'preact/hooks';
import { link } from '../state/connection.js';
import { messageOf } from '../state/notices.js';

/** Both are missing while the answer is awaited. */
export interface Answer<Value> {
  value?: Value;
  error?: string;
}

/** Asks the daemon, and again when an input changes or the connection is back. An outdated question is aborted. */
export function useAnswer<Value>(ask: (signal: AbortSignal) => Promise<Value>, inputs: unknown[]): Answer<Value> {
  const [answer, setAnswer] = useState<Answer<Value> & { inputs?: unknown[] }>({});
  const isConnected = link.value.state === 'connected';
  useEffect(() => {
    if (!isConnected) return;
    const controller = new AbortController();
    const settle = (outcome: Answer<Value>): void => {
      if (!controller.signal.aborted) setAnswer({ ...outcome, inputs });
    };
    ask(controller.signal).then(
      (value) => settle({ value }),
      (error) => settle({ error: messageOf(error) }),
    );
    return () => controller.abort();
  }, [isConnected, ...inputs]);
  return inputs.every((input, at) => input === answer.inputs?.[at]) ? answer : {};
}
