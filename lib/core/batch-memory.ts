// The arrays in which a batch's requests and replies cross. For tiny problems, touching fresh pages
// costs as much as validating them, so few are touched.
import { addon } from './native';
import { allocateResult } from './wire';

/** The most words of requests that are packed into one part. */
export const MOST_PART_WORDS = 16384;

const MOST_SLAB_WORDS = 2 ** 21;

/** Parts lie end to end in slabs, which grow with the batch until they can have huge pages. */
export class RequestSlabs {
  words: Float64Array = new Float64Array(MOST_PART_WORDS);
  /** Where the open part ends in `words`. */
  end = 0;
  private start = 0;

  /** Whether the open part has room for so many more words. */
  fits(length: number): boolean {
    return this.end + length <= Math.min(this.start + MOST_PART_WORDS, this.words.length);
  }

  /** Closes the open part and returns it. */
  cut(): Float64Array {
    const part = this.words.subarray(this.start, this.end);
    this.start = this.end;
    return part;
  }

  /** Lets an empty part hold so many words, at most `MOST_PART_WORDS`. */
  makeRoom(length: number): void {
    if (this.fits(length)) return;
    this.words = allocateResult(Math.min(4 * this.words.length, MOST_SLAB_WORDS));
    addon.preferHugePages(this.words);
    this.start = this.end = 0;
  }
}

/** Arrays for replies, which are used again once they have been read. */
export class ReplyPool {
  private readonly spare: ArrayBufferLike[] = [];

  readonly borrow = (length: number): Float64Array => {
    const buffer = this.spare.pop();
    const fits = buffer && buffer.byteLength >= 8 * length;
    return fits ? new Float64Array(buffer, 0, length) : allocateResult(length);
  };

  giveBack(replies: Float64Array): void {
    this.spare.push(replies.buffer);
  }
}
