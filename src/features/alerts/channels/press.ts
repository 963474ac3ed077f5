import { maskText } from '../../../domain/mask/mask.js';
import { boundText } from '../../../services/http/bound.js';
import { type Button, buttonFrom } from '../rules/message.js';
import { printable } from './text.js';

/** A button that a listed user has pressed. */
export interface Press extends Button {
  via: 'slack' | 'telegram';
  userId: string;
}

export interface PressAnswer {
  /** True replaces the buttons with the text, for all to see. False shows it to the presser alone, as for a stale press. */
  done: boolean;
  text: string;
}

export interface PressListener {
  decide(press: Press): Promise<PressAnswer>;
  /** For the log. The line holds no credential. */
  report(problem: string): void;
}

/** The most that Telegram shows. */
export const MAX_ANSWER_CHARS = 200;

/** Lets only a listed user's press of a real button through to the listener. Never throws. */
export async function answerTo(
  { via, userId, data }: Pick<Press, 'via' | 'userId'> & { data: string | undefined },
  users: ReadonlyMap<string, string>,
  listener: PressListener,
): Promise<PressAnswer> {
  if (!users.has(userId))
    return { done: false, text: `You may not decide here: ${userId} is not among this channel's users.` };
  const button = buttonFrom(data);
  if (!button) return { done: false, text: 'Reprise does not know this button.' };
  try {
    const { done, text } = await listener.decide({ ...button, via, userId });
    return { done, text: boundText(printable(text), MAX_ANSWER_CHARS) };
  } catch (error) {
    listener.report(`A press from ${via} failed: ${maskText((error as Error).message)}`);
    return { done: false, text: 'Reprise could not take this decision. Press again, or use the dashboard.' };
  }
}
