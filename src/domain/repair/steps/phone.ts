import { getCountryCallingCode, isSupportedCountry, parsePhoneNumberFromString } from 'libphonenumber-js';
import { z } from 'zod';
import { type Json, textOf } from '../../json/value.js';
import { isScalar } from './convert.js';
import { pointer, type Reshaped, valueStep } from './step.js';
import { tidyText } from './text.js';

export const phone = valueStep({
  schema: z.strictObject({
    op: z.literal('phone'),
    path: pointer,
    region: z
      .string()
      .regex(/^[A-Z]{2}$/, 'must be a two-letter country code, such as US')
      .optional(),
  }),
  describe: (step, name) => `write the phone number in ${name} as E.164${step.region ? ` for ${step.region}` : ''}`,
  reshaper:
    (step, region) =>
    (value, { country }) =>
      inRegion(value, step.region, region, country),
  loss: null,
  id: 'rewritten',
  claude: {
    help: 'write a number as E.164; give "region" only where the evidence names the country',
    members: { region: z.string().describe('Two capitals, such as US').optional() },
  },
});

function inRegion(value: Json, stated?: string, configured?: string, country?: string): Reshaped {
  const known = configured ?? country;
  const region = stated ?? known;
  const result = formatPhone(value, region);
  if ('obstacle' in result || textOf(value).includes('+')) return result;
  if (region !== known) return { ...result, doubt: 'would get a country that the target does not name' };
  const isAbroad = country !== undefined && !sharesCallingCode(country, region ?? country);
  return isAbroad ? { ...result, doubt: 'would get another country than its record names' } : result;
}

export function hasCountryCode(text: string): boolean {
  return /^\s{0,4}\+\d[\d ().-]{8,24}$/.test(text);
}

/** A code that is no country's, such as `UK`, contradicts none. */
function sharesCallingCode(a: string, b: string): boolean {
  return !isSupportedCountry(a) || !isSupportedCountry(b) || getCountryCallingCode(a) === getCountryCallingCode(b);
}

function formatPhone(value: Json, region: string | undefined): Reshaped {
  const text = isScalar(value) ? tidyText(String(value)) : '';
  if (!/^\(?\+?[\d ().-]{6,30}(?:(?:x|ext\.?) ?\d{1,6})?$/i.test(text)) return { obstacle: 'is not one phone number' };
  const defaultCountry = region !== undefined && isSupportedCountry(region) ? region : undefined;
  if (!defaultCountry && !text.includes('+')) return { obstacle: 'has no country code, and the target has no region' };
  const phone = parsePhoneNumberFromString(text.replace(/^\(\+/, '+('), { defaultCountry, extract: false });
  // A number with its own country code only loses punctuation. A national one must prove that it is of the region.
  const isSound = text.includes('+') ? phone?.isPossible() : phone?.isValid();
  if (!phone || !isSound) return { obstacle: 'is not a complete phone number' };
  return { value: phone.number, doubt: phone.ext && 'would lose its extension' };
}
