import type { Client } from '../client.js';

const FIRST_NOTICE_MS = 3000;
const LONGEST_PAUSE_MS = 60_000;

function spoken(seconds: number): string {
  return seconds < 120 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** Tells the client how a long CREATE is going, less and less often. */
export class Progress {
  private timer: NodeJS.Timeout;
  private training: { startedAt: number; series: number; rows: number } | null = null;
  private stage = 'still reading the input';
  private seriesDone = 0;
  private rowsDone = 0;

  constructor(private readonly client: Client) {
    this.timer = this.schedule(FIRST_NOTICE_MS);
  }

  startLearning(series: number): void {
    this.stage = `training: learning what the ${series} series have in common`;
  }

  startTraining(series: number, rows: number): void {
    this.training = { startedAt: performance.now(), series, rows };
  }

  advance(series: number, rows: number): void {
    this.seriesDone += series;
    this.rowsDone += rows;
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private schedule(pause: number): NodeJS.Timeout {
    return setTimeout(() => {
      this.client.notify('NOTICE', this.describe());
      this.timer = this.schedule(Math.min(2 * pause, LONGEST_PAUSE_MS));
    }, pause);
  }

  private describe(): string {
    if (this.training === null) return this.stage;
    const { startedAt, series, rows } = this.training;
    const done = `training: ${this.seriesDone} of ${series} series done`;
    if (this.rowsDone === 0) return done;
    const secondsPerRow = (performance.now() - startedAt) / 1000 / this.rowsDone;
    return `${done}, about ${spoken(secondsPerRow * (rows - this.rowsDone))} left`;
  }
}
