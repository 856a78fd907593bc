/** Stops waiting when the signal aborts. The work itself goes on, and how it ends is then ignored. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

export function withDeadline<T>(work: Promise<T>, milliseconds: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${milliseconds / 1000} s`)), milliseconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Calls `step` at every interval, but never while the last call is unfinished. Gives the way to stop. */
export function repeat(step: () => Promise<void>, milliseconds: number): () => void {
  let running = false;
  const timer = setInterval(() => {
    if (running) return;
    running = true;
    void step().finally(() => {
      running = false;
    });
  }, milliseconds);
  return () => clearInterval(timer);
}

/** Lets work through in order while its total weight fits. Work heavier than the limit goes alone. */
export class Gate {
  private load = 0;
  private readonly waiting: { weight: number; admit: () => void }[] = [];

  constructor(private readonly limit: number) {}

  get empty(): boolean {
    return this.load === 0;
  }

  async pass<T>(weight: number, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((admit) => {
      this.waiting.push({ weight, admit });
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.load -= weight;
      this.admit();
    }
  }

  private admit(): void {
    while (this.waiting.length > 0 && (this.empty || this.load + this.waiting[0].weight <= this.limit)) {
      const [{ weight, admit }] = this.waiting.splice(0, 1);
      this.load += weight;
      admit();
    }
  }
}
