import { isObject, type Json, textOf, valueAt } from '../json/value.js';
import type { RepairContext } from './context.js';
import { sameJson } from './diff.js';
import { elementType, isMisfit, isShapeWant, kindOf } from './kinds.js';
import { isNamedAs } from './names.js';
import { fieldName } from './pointer.js';
import { settingAt } from './siblings.js';
import { convertValue, isScalar } from './steps/convert.js';
import { hasCountryCode } from './steps/phone.js';
import { isEmailAddress, isWebAddress, tidyText } from './steps/text.js';
import { reshaperFor, type ValueStep } from './steps.js';
import type { Fault, Kind, ScalarType, Want } from './want.js';

/** Slips for `.com` and `.net` that are no top-level domains. */
const MISTYPED_DOMAIN = /\.(?:con|cmo|ocm|vom|xom|comm|coom|cpm|nte|ner)$/i;

/** The steps that give one value the form that is wanted, or none where no reshaping would. */
export function valueRemedy(fault: Fault, { payload, region }: RepairContext): ValueStep[] {
  const before = valueAt(payload, fault.path);
  if (before === undefined || before === null) return [];
  // The error is about another value than this one.
  if (isShapeWant(fault.want) && fault.want.got && !isMisfit(fault.want, before)) return [];
  const name = fieldName(fault.path);
  if (isShapeWant(fault.want) && fault.want.isVague && (isNamedAs('thing', name) || isNamedAs('phone', name)))
    return [];
  const want = sharpen(fault.want, name, before);
  const setting = settingAt(payload, fault.path);
  const used: ValueStep[] = [];
  let value: Json = before;
  for (const step of candidates(want, fault.pointer, before)) {
    const result = reshaperFor(step, region)(value, setting);
    if ('obstacle' in result) return [];
    if (!sameJson(value, result.value)) used.push(step);
    value = result.value;
  }
  if (!isPlausible(want, value)) return [];
  const type = used.length > 0 && elementType(want);
  if (!type) return used;
  const element = convertValue(before, type, setting.name);
  if ('obstacle' in element) return [];
  return sameJson(before, element.value) ? used : [...used, { op: 'convert', path: `${fault.pointer}/*`, to: type }];
}

/** "Is invalid" says more where the field's name, or a country code, tells what it should hold. */
function sharpen(want: Want, name: string, value: Json): Want {
  if (want.kind !== 'well_formed') return want;
  if (want.alphabet) return isNamedAs('email', name) ? { kind: 'email' } : want;
  const isOddDate = typeof value === 'string' && /\d\D/.test(value) && !/^\s*\d{4}-\d\d-\d\d/.test(value);
  if (isOddDate && isNamedAs('date', name)) return { kind: 'date', format: 'iso' };
  if (typeof value === 'string' && hasCountryCode(value)) return { kind: 'phone' };
  const kind = (['email', 'phone', 'url'] as const).find((named) => isNamedAs(named, name));
  return kind ? { kind } : want;
}

function candidates(want: Want, path: string, value: Json): ValueStep[] {
  const unwrap: ValueStep = { op: 'unwrap', path };
  const tidy: ValueStep[] = [
    { op: 'normalize', path },
    { op: 'trim', path },
  ];
  switch (want.kind) {
    case 'type':
      return typeSteps(want, path, value);
    case 'list':
      return [{ op: 'wrap', path }];
    case 'object':
    case 'single':
      return [unwrap];
    case 'enum':
      return enumSteps(want.values, path, value);
    case 'choice':
      return choiceSteps(path, value, tidy);
    case 'case':
      return [...tidy, { op: 'change_case', path, to: want.to }];
    case 'date':
      return [{ op: 'format_date', path, to: want.format }];
    case 'phone':
      return [{ op: 'phone', path }];
    case 'email':
    case 'url':
    case 'well_formed':
      return tidy;
    case 'trimmed':
      return typeof value === 'string' && value === value.trim() ? tidy : [{ op: 'trim', path }];
    case 'shorter': {
      const isPadded = typeof value === 'string' && value.trim().length <= want.length;
      return [isPadded ? { op: 'trim', path } : { op: 'truncate', path, length: want.length }];
    }
    case 'rounded':
      return [{ op: 'round', path, places: want.places }];
    default:
      return [];
  }
}

function typeSteps({ type, also = [] }: { type: ScalarType; also?: Kind[] }, path: string, value: Json): ValueStep[] {
  if (Array.isArray(value) && isScalar(value[0]) && also.includes(kindOf(value[0]))) return [{ op: 'unwrap', path }];
  const isWordedFlag = type === 'integer' && /^(?:true|false)$/i.test(textOf(value));
  const asFlag: ValueStep[] = isWordedFlag ? [{ op: 'convert', path, to: 'boolean' }] : [];
  return [{ op: 'unwrap', path }, ...asFlag, { op: 'convert', path, to: type }];
}

/** With nothing else amiss, the case is the likeliest fault. Where that is a guess, the guard asks a person. */
function choiceSteps(path: string, value: Json, tidy: ValueStep[]): ValueStep[] {
  if (typeof value !== 'string') return [{ op: 'unwrap', path }];
  return value === tidyText(value) ? [{ op: 'change_case', path, to: 'lower' }] : tidy;
}

function enumSteps(values: string[], path: string, value: Json): ValueStep[] {
  if (typeof value === 'boolean' && values.toSorted().join() === '0,1') return [{ op: 'convert', path, to: 'integer' }];
  // A text that is refused though it reads just as an allowed number or flag does is of the wrong type.
  // Among the elements of a list it may be one that was accepted.
  if (typeof value === 'string' && values.includes(value) && !path.includes('*')) {
    if (values.every((option) => /^-?\d+(?:\.\d+)?$/.test(option))) return [{ op: 'convert', path, to: 'number' }];
    if (values.every((option) => /^(?:true|false)$/i.test(option))) return [{ op: 'convert', path, to: 'boolean' }];
  }
  return [
    { op: 'unwrap', path },
    { op: 'convert', path, to: 'string' },
    { op: 'match_enum', path, values },
  ];
}

/** A value that would be rejected again is not worth a call. */
function isPlausible(want: Want, value: Json): boolean {
  if (want.kind === 'object') return isObject(value);
  if (want.kind === 'single') return !Array.isArray(value);
  if (want.kind === 'list' && want.ofCodes && /\s/.test(textOf(valueAt(value, [0])))) return false;
  if (want.kind === 'list') return want.of !== 'objects' || isObject(valueAt(value, [0]));
  if (want.kind === 'type') {
    const size =
      typeof value === 'string' ? value.length : Number(typeof value === 'object' && value ? textOf(value) : value);
    return !(size < (want.min ?? -Infinity) || size > (want.max ?? Infinity));
  }
  if (typeof value !== 'string') return true;
  if (want.kind === 'trimmed' && want.everywhere) return (want.everywhere === 'space' ? /^\S+$/ : /^.+$/).test(value);
  if (want.kind === 'case' && want.length) return value.length === want.length;
  if (want.kind === 'email') return isEmailAddress(value) && !MISTYPED_DOMAIN.test(value);
  if (want.kind === 'url') return isWebAddress(value);
  // Stray space can be what is wrong with a code. In running text it hardly ever is.
  if (want.kind === 'well_formed')
    return /^[!-~]+$/.test(value) && new RegExp(`^${want.alphabet ?? '.'}+$`).test(value);
  return value !== '';
}
