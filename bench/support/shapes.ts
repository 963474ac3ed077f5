/** Awkward inputs. Each is made to fit a given number of bytes. */
export type Shape = (bytes: number) => string;

const repeated =
  (unit: string): Shape =>
  (bytes) =>
    unit.repeat(bytes / Buffer.byteLength(unit));

/** Letters, since a fault's fingerprint leaves numbers out. */
export function nameOf(index: number): string {
  return [...index.toString(26)].map((digit) => String.fromCharCode(97 + Number.parseInt(digit, 26))).join('');
}

function joined(part: (index: number) => string, separator: string, open = '', close = ''): Shape {
  return (bytes) => {
    const parts: string[] = [];
    for (let room = bytes - open.length - close.length; ; ) {
      const next = part(parts.length);
      room -= next.length + separator.length;
      if (room < 0) return open + parts.join(separator) + close;
      parts.push(next);
    }
  };
}

const list = (element: (index: number) => string): Shape => joined(element, ',', '[', ']');
const members = joined((index) => `"${nameOf(index)}":1`, ',', '{', '}');
const nested: Shape = (bytes) => repeated('[')(bytes / 2) + repeated(']')(bytes / 2);

export const PAYLOADS: Record<string, Shape> = {
  'one text': (bytes) => `"${repeated('some words ')(bytes - 2)}"`,
  'escaped quotes': (bytes) => `"${repeated('\\"')(bytes - 2)}"`,
  'one number': repeated('7'),
  'empty objects': list(() => '{}'),
  'exact decimals': list(() => '{"a":1.0}'),
  'many members': members,
  'deep lists': list(() => nested(120)),
  'many secrets': list((index) => `{"token":"a/${nameOf(index)} z"}`),
};

export const BROKEN_BATCHES: Record<string, Shape> = {
  'line feeds': repeated('\n'),
  'open brackets': repeated('['),
  'tiny entries': list(() => '0'),
  'tiny lines': repeated('{}\n'),
  'an object left open': (bytes) => `{\n${repeated(' a\n')(bytes - 2)}`,
};

const event = (index: number): string =>
  `{"kind":"Event","reason":"Unhealthy","message":"Liveness probe failed","involvedObject":{"kind":"Pod","name":"${nameOf(index)}"}}`;
const alert = (index: number): string => `{"labels":{"alertname":"KubePodCrashLooping","pod":"${nameOf(index)}"}}`;

export const SIGNALS: Record<string, Shape> = {
  'carriage returns': repeated('\r'),
  'line feeds': repeated('\n'),
  spaces: repeated(' '),
  zeros: repeated('\0'),
  'tiny lines': repeated('a\n'),
  'long lines': repeated(`${'pod failed 1 '.repeat(1200)}\n`),
  'distinct faults': joined((index) => `container=${nameOf(index)} was OOMKilled`, '\n'),
  'empty objects': list(() => '{}'),
  'deep lists': nested,
  'many members': members,
  'Kubernetes events': joined(event, ',', '{"kind":"List","items":[', ']}'),
  'Alertmanager alerts': joined(alert, ',', '{"alerts":[', ']}'),
};
