const LARGEST_PRODUCT = 1e100;

/** A sum of the logarithms of numbers between 1e-200 and 1e200. It multiplies them, and so takes few logarithms. */
export class LogSum {
  private sum = 0;
  private product = 1;

  add(value: number): void {
    this.product *= value;
    if (this.product < LARGEST_PRODUCT && this.product > 1 / LARGEST_PRODUCT) return;
    this.sum += Math.log(this.product);
    this.product = 1;
  }

  get total(): number {
    return this.sum + Math.log(this.product);
  }
}
