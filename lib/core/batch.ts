// Many problems for one solver. They are packed into parts, each of which is one task, so the cores
// solve the first parts while this thread still reads the later ones.
import { MOST_PART_WORDS, ReplyPool, RequestSlabs } from './batch-memory';
import type { CommonSettings } from './options';
import { noRoomForResult, schedulerStatus } from './scheduler';
import type { Recipe } from './solver';
import { Supervisor } from './supervisor';
import { encode, NativeCall, Reply, requestLength, writeRequest } from './wire';

// A part is long enough to hide its crossing, and short enough that all cores end together and that
// other calls get their turn.
const MOST_PART_PROBLEMS = 256;
const LEAST_PARTS_PER_CORE = 8;

/** A problem that waits for a reply. */
interface Pending {
  position: number;
  finish: (reply: Reply) => unknown;
}

class Batch {
  private readonly outcomes: (PromiseSettledResult<unknown> | undefined)[] = [];
  private readonly leastParts = LEAST_PARTS_PER_CORE * schedulerStatus().concurrency;
  private readonly requests = new RequestSlabs();
  private readonly replies = new ReplyPool();
  private part: Pending[] = [];
  private readonly parts: Promise<void>[] = [];
  private unfinishedParts = 0;
  private settled = 0;

  /** `expected` is the number of problems, or 0 if it is not known. */
  constructor(
    private readonly expected: number,
    private readonly settings: CommonSettings,
    private readonly supervisor: Supervisor,
  ) {}

  add(recipe: Recipe, problem: unknown): void {
    const position = this.outcomes.push(undefined) - 1;
    try {
      this.advance(position, recipe.readProblem(problem, this.settings));
    } catch (reason) {
      this.settle(position, { status: 'rejected', reason });
    }
  }

  async finish(): Promise<PromiseSettledResult<unknown>[]> {
    this.flush();
    // The list grows while it is read, if a problem takes a further step.
    for (const part of this.parts) {
      await part;
      this.supervisor.throwIfStopped();
    }
    return this.outcomes as PromiseSettledResult<unknown>[];
  }

  /** `step` is the problem's result, or the call that comes next. */
  private advance(position: number, step: unknown): void {
    if (!(step instanceof NativeCall)) {
      this.settle(position, { status: 'fulfilled', value: step });
      return;
    }
    const pending = { position, finish: step.finish };
    const length = requestLength(step);
    if (length > MOST_PART_WORDS) {
      this.send(encode(step, this.settings), [pending]);
      return;
    }
    const { requests } = this;
    if (!requests.fits(length)) this.flush();
    requests.makeRoom(length);
    requests.end = writeRequest(requests.words, requests.end, step, this.settings);
    const share = Math.max(this.expected, this.outcomes.length) / this.leastParts;
    if (this.part.push(pending) >= Math.min(share, MOST_PART_PROBLEMS)) this.flush();
  }

  private flush(): void {
    if (this.part.length > 0) this.send(this.requests.cut(), this.part);
    this.part = [];
  }

  private send(requests: Float64Array, part: Pending[]): void {
    const replied = this.supervisor.run(requests, {
      delay: this.unfinishedParts++,
      allocateReplies: this.replies.borrow,
    });
    this.parts.push(this.receive(replied, part));
  }

  private async receive(replied: Promise<Float64Array[]>, part: Pending[]): Promise<void> {
    try {
      this.read(await replied, part);
    } catch (reason) {
      for (const { position } of part) this.settle(position, { status: 'rejected', reason });
    }
    this.unfinishedParts--;
    this.flush();
    this.supervisor.report(this.settled / this.outcomes.length);
  }

  private read(arrays: Float64Array[], part: Pending[]): void {
    this.supervisor.throwIfStopped();
    const replies = arrays[0];
    let start = 0;
    for (const { position, finish } of part) {
      try {
        if (start === replies.length) throw noRoomForResult();
        const at = start;
        start += replies[at];
        this.advance(position, finish(new Reply(replies, arrays, at)));
      } catch (reason) {
        this.settle(position, { status: 'rejected', reason });
      }
    }
    this.replies.giveBack(replies);
  }

  private settle(position: number, outcome: PromiseSettledResult<unknown>): void {
    this.outcomes[position] = outcome;
    this.settled++;
  }
}

/** The outcome of each problem, in order. Wrong options, an abort or `onProgress` fail the whole. */
export async function runBatch(
  recipe: Recipe,
  problems: Iterable<unknown>,
  options: unknown,
): Promise<PromiseSettledResult<unknown>[]> {
  const supervisor = new Supervisor(options);
  try {
    const settings = recipe.readOptions(supervisor.solverOptions);
    const batch = new Batch(Array.isArray(problems) ? problems.length : 0, settings, supervisor);
    for (const problem of problems) batch.add(recipe, problem);
    const outcomes = await batch.finish();
    supervisor.report(1);
    supervisor.throwIfStopped();
    return outcomes;
  } finally {
    supervisor.close();
  }
}
