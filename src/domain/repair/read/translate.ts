import { oneOf, pattern, type Row } from '../../patterns.js';

const NOT_OF = `ist nicht|n'est pas|no es|não é|non è|is niet|nie jest|не (?:соответствует|является)`;
const MUST = String.raw`sollte|muss|doit être|debe(?:ría)? ser|deve(?:ria)? (?:ser|essere)|dovrebbe essere|moet|powinn\p{L}+ być|должн\p{L}+ (?:быть|иметь)`;
const OF_TYPE = 'vom Typ|d[eu] type|d(?:el?|o|i) tipo|van het type|typu|типа|типу|тип';
const NO_VALUE_FOR = oneOf(`is not a valid value for, ist kein gültiger Wert für, n'est pas une valeur valide pour,
  no es un valor válido para, não é um valor válido para`);

/** The frames in which validators' translations name a type or list choices, with the English that the readers know. */
const FRAMES: (Row & { english: string })[] = [
  {
    text: `(?:${NOT_OF}|${MUST}) (?:${OF_TYPE}):?(?= )`,
    english: 'must be of type',
    example: 'sollte vom Typ bool sein',
  },
  // XML Schema names the type where other errors name the field.
  { text: `${NO_VALUE_FOR} 'date'`, english: 'is not a valid xs:date', example: "is not a valid value for 'date'" },
  {
    text: `${NO_VALUE_FOR} 'dateTime'`,
    english: 'is not a valid date',
    example: "is not a valid value for 'dateTime'",
  },
  {
    text: `${NO_VALUE_FOR} '(boolean|integer|int|long|decimal|double)'`,
    english: 'is not a valid $1',
    example: "'1.0' ist kein gültiger Wert für 'integer'",
  },
  {
    text: '(?:erlaubte|gültige|zulässige|mögliche) Werte(?: sind)?|valeurs (?:autorisées|possibles|acceptées)(?: sont)?',
    english: 'allowed values',
    example: 'Erlaubte Werte: net, gross',
  },
  {
    text: 'valor(?:es|i) (?:permitidos|válidos|aceitos|possíveis|ammessi|consentiti)(?: son| são| sono)?|toegestane waarden|допустимые значения',
    english: 'allowed values',
    example: 'Valores permitidos: MXN, USD',
  },
  {
    text: '(?:debe ser uno de|deve ser um d(?:e|os)|deve essere uno d(?:i|ei)|doit être (?:l.)?une? des?)(?:(?: \\p{L}{1,12}){1,3} ?(?=:))?',
    english: 'must be one of',
    example: 'debe ser uno de los siguientes valores: MXN, USD',
  },
  { text: '(?<=тип\\p{L}? |type )число', english: 'number', example: 'тип число' },
  { text: '(?<=тип\\p{L}? |type )строка', english: 'string', example: 'тип строка' },
  {
    text: '(?:日付|日期|날짜)の? ?(?:形式|格式|형식)|Datumsformat|format de (?:la )?date|formato d[ea] (?:la )?(?:fecha|data)|формат даты',
    english: ' date format ',
    example: '日期格式错误',
  },
];

const COMPILED = FRAMES.map((row) => [pattern(row, { flags: 'giu' }), row.english] as const);

const YEAR = 'jjjj|aaaa|гггг|rrrr|åååå';
const DAY = 'dd|tt|jj|gg|дд';
const MONTH = 'mm|мм';
const LOCAL_FORMAT = new RegExp(
  `(?:${YEAR})[-/.]?(?:${MONTH})[-/.]?(?:${DAY})|(?:(?:${DAY})[-/.](?:${MONTH})|(?:${MONTH})[-/.](?:${DAY}))[-/.](?:${YEAR})`,
  'gi',
);

/** A complaint with the parts that say what is wanted in English. Names and values stay as they are. */
export function translated(text: string): string {
  return COMPILED.reduce((plain, [frame, english]) => plain.replace(frame, english), text).replace(
    LOCAL_FORMAT,
    (format) => format.replace(new RegExp(YEAR, 'i'), 'YYYY').replace(new RegExp(DAY, 'i'), 'DD').replace(/мм/i, 'MM'),
  );
}
