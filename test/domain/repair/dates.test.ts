import { describe, expect, it } from 'vitest';
import { formatDate } from '../../../src/domain/repair/steps/date.js';

describe('formatDate', () => {
  it.each([
    ['2029-3-4', 'iso', '2029-03-04'],
    ['20290304', 'date', '2029-03-04'],
    ['04/04/2029', 'date', '2029-04-04'],
    ['29 Feb 2028', 'date', '2028-02-29'],
    ['Sept 3rd, 2029 at 12:05 AM', 'iso', '2029-09-03T00:05:00'],
    ['2029-03-04T00:00:00.000Z', 'date', '2029-03-04'],
    ['2029-03-04 10:00:00.25-0330', 'datetime', '2029-03-04T10:00:00.25-03:30'],
    ['2029-03-04T00:30:00+01:00', 'utc', '2029-03-03T23:30:00Z'],
    ['2029-03-04T10:00:00.123Z', 'sql', '2029-03-04 10:00:00.123'],
    ['2031-01-01T01:00:00+01:00', 'unix', 1924992000],
    ['2031-01-01T00:00:00.5Z', 'unix_ms', 1924992000500],
    ['2029-03-04', 'DD.MM.YYYY', '04.03.2029'],
  ])('writes %s as %s', (value, format, written) => {
    expect(formatDate(value, format)).toEqual({ value: written });
  });

  it.each([
    ['03/04/2029', 'date', 'day first'],
    ['2029-03-04', 'datetime', 'midnight'],
    ['2029-03-04 10:00', 'unix', 'UTC is assumed'],
    ['2029-03-04T10:00:00Z', 'date', 'time of day'],
    ['2029-03-04T10:00:00.5Z', 'unix', 'fraction'],
    ['2029-03-04T10:00:30', 'YYYY-MM-DD HH:mm', 'seconds'],
    ['2029-03-04T10:00:00+02:00', 'sql', 'time zone'],
  ])('doubts %s as %s', (value, format, doubt) => {
    expect(formatDate(value, format).doubt).toContain(doubt);
  });

  it.each(['29 Feb 2029', '2029-13-01', '2029-01-00', '2029-01-01 25:00', '1 Foo 2029', '1/2/29', 'tomorrow', 45123])(
    'cannot read %s',
    (value) => {
      expect(formatDate(value, 'iso')).toHaveProperty('obstacle');
    },
  );
});
