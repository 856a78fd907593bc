export interface StopSignals {
  readonly terminated: Promise<'SIGTERM'>;
  readonly interrupted: Promise<'SIGINT'>;
}

function next<Signal extends NodeJS.Signals>(signal: Signal): Promise<Signal> {
  // The handler stays: under npm, one Ctrl-C arrives twice, and the second must not cut the clean-up short.
  return new Promise((resolve) => process.on(signal, () => resolve(signal)));
}

export function catchStopSignals(): StopSignals {
  return { terminated: next('SIGTERM'), interrupted: next('SIGINT') };
}
