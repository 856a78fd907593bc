interface Share<Job> {
  readonly waiting: Job[];
  running: number;
}

/** Jobs by owner. The next to run is from the owner with the fewest running, and equals take turns. */
export class FairQueue<Owner, Job> {
  queued = 0;
  running = 0;
  /** In the order of their turns. */
  private readonly shares = new Map<Owner, Share<Job>>();

  owners(): Owner[] {
    return [...this.shares.keys()];
  }

  add(owner: Owner, job: Job): void {
    const share = this.shares.get(owner) ?? { waiting: [], running: 0 };
    this.shares.set(owner, share);
    share.waiting.push(job);
    this.queued++;
  }

  /** The job that `take` would give, and how many its owner has running. */
  peek(): { owner: Owner; job: Job; running: number } | undefined {
    let next: ReturnType<typeof this.peek>;
    for (const [owner, { waiting, running }] of this.shares) {
      if (waiting.length > 0 && (!next || running < next.running)) next = { owner, job: waiting[0], running };
    }
    return next;
  }

  /** Counts the owner's first job as running, until `finish`. */
  take(owner: Owner): void {
    this.change(owner, (share) => {
      share.waiting.shift();
      share.running++;
    });
  }

  finish(owner: Owner): void {
    this.change(owner, (share) => share.running--);
  }

  /** Drops the owner's waiting jobs. */
  withdraw(owner: Owner): void {
    this.change(owner, (share) => share.waiting.splice(0));
  }

  /** Keeps the totals right, and sends the owner to the back of the line. */
  private change(owner: Owner, edit: (share: Share<Job>) => void): void {
    const share = this.shares.get(owner);
    if (!share) return;
    this.queued -= share.waiting.length;
    this.running -= share.running;
    edit(share);
    this.queued += share.waiting.length;
    this.running += share.running;
    this.shares.delete(owner);
    if (share.waiting.length + share.running > 0) this.shares.set(owner, share);
  }
}
