import { MAX_ITEM_BYTES } from '../../domain/intake/refusals.js';
import { Refusal } from '../../recovery/deps.js';
import { limiter } from '../../recovery/share.js';

const MIB = 2 ** 20;

/** A body joins the first line whose size it is over. Each has its own room, so batches cannot crowd out items. */
const LINES = [
  { over: MAX_ITEM_BYTES, atOnce: 2, room: 256 * MIB },
  { over: 64 * 1024, atOnce: 4, room: 64 * MIB },
].map(({ over, atOnce, room }) => ({ over, room, inTurn: limiter(atOnce) }));

/** A body takes many times its size while it is worked on. Until its turn it is bytes, which lie outside the heap. */
export async function inTurnOfBody<Result>(bytes: number, job: () => Promise<Result>): Promise<Result> {
  const line = LINES.find(({ over }) => bytes > over);
  if (!line) return job();
  if (bytes > line.room)
    throw new Refusal(503, 'Too many large requests are waiting, so nothing in this one was taken. Send it again.');
  line.room -= bytes;
  try {
    return await line.inTurn(job);
  } finally {
    line.room += bytes;
  }
}
