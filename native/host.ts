// What the kernels ask of the daemon.

/** Whether this thread should give way to other work. */
export declare function isTurnOver(): bool;
