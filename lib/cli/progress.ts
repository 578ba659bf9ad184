// A progress bar on one line of a terminal.

/** Where text goes. */
export interface Output {
  write(text: string | Uint8Array): unknown;
  isTTY?: boolean;
  columns?: number;
}

/** A solve that is quicker than this shows no bar. */
const INTERVAL = 250;
const BAR_LENGTH = 24;
const CLEAR_LINE = '\r\x1b[K';

export class ProgressBar {
  fraction = 0;
  private readonly started = performance.now();
  private readonly timer?: NodeJS.Timeout;
  private shown = false;

  constructor(
    private readonly label: string,
    private readonly output: Output,
  ) {
    if (!output.isTTY || process.env.TERM === 'dumb') return;
    this.timer = setInterval(() => {
      this.draw();
    }, INTERVAL);
  }

  close(): void {
    clearInterval(this.timer);
    if (this.shown) this.output.write(CLEAR_LINE);
  }

  private draw(): void {
    const bar = '█'.repeat(Math.floor(BAR_LENGTH * this.fraction)).padEnd(BAR_LENGTH, '░');
    const seconds = Math.floor((performance.now() - this.started) / 1000);
    const line = `${this.label} ${bar} ${Math.floor(100 * this.fraction)}%  ${seconds} s  Ctrl-C stops`;
    // A line that wraps could not be cleared.
    this.output.write(CLEAR_LINE + line.slice(0, (this.output.columns || 80) - 1));
    this.shown = true;
  }
}
