/** The host's own words on a failure, in whose place the closing block stands. After a fault of ours it may not come. */
export class HostErrors {
  private prints: (() => void)[] = [];
  private build?: object;
  private hasHadFault = false;

  /** `print` must do nothing the second time. */
  withhold(build: object | undefined, print: () => void): void {
    if (this.hasHadFault) return print();
    if (build !== this.build) [this.build, this.prints] = [build, []];
    this.prints.push(print);
  }

  /** `build` is the one that is open. An earlier one has had its closing block. */
  afterFault(build: object | undefined): void {
    this.hasHadFault = true;
    const prints = this.prints.splice(0);
    if (!build || build === this.build) for (const print of prints) print();
  }
}
