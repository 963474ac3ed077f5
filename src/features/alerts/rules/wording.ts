import ms from 'ms';

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function span(durationMs: number): string {
  return ms(Math.round(durationMs), { long: true });
}

export function clock(time: number): string {
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}
