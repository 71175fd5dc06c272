const pending = [];

/** Unlike `afterAll`, this also works from within a test or a hook. */
export const afterFile = (action) => void pending.push(action);

/** Runs what `afterFile` was given, the latest first. */
export async function cleanUp() {
  for (const action of pending.splice(0).reverse()) await action();
}
