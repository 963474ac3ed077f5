import { anyOf } from '../../patterns.js';
import type { ShapeWant } from '../want.js';

/** "Must be", as frameworks translate their messages about types. */
const MUST_BE = anyOf(
  [
    {
      text: /\b(?:debe(?:ría)? ser|deve (?:ser|essere)|doit être|muss|moet|musi być)(?!\p{L})/u,
      example: 'debe ser un entero',
    },
    { text: /\bgültige (?=Ganzzahl|Zahl)/, example: 'Eine gültige Ganzzahl ist erforderlich' },
    { text: /долж(?:ен|на|но) быть/, example: 'должно быть числом' },
    { text: /必须(?:为|是)/, example: '必须是整数' },
    { text: /必須(?:為|是)/, example: '必須是整數' },
    { text: /期望|应该是/, example: '期望整数' },
    { text: /应为/, example: '应为整数' },
    { text: /でなければ/, example: '整数でなければなりません' },
    { text: /である必要/, example: '整数である必要があります' },
    { text: /で(?:入力|指定)して/, example: '整数で入力してください' },
    { text: /[이여]어?야 합니다/, example: '정수여야 합니다' },
  ],
  { flags: 'iu' },
);

/** "Must not be", where the negation comes before the verb. */
const NEGATED = /(?:^|\s)(?:no|não|non|ne|nie|не) $|[不无無]$/iu;

/** A bound or a length is another fault, though it names a type too. */
const QUALIFIED =
  /\d{1,9} |\d{1,9}\.?$|[大小]于|以[上下]|positi|\bcent(?:s|imes|avos|esimi|en)?\b|format|格式|形式|формат/i;

/** The first to match decides: a list may be "of strings", and an integer is a "whole number". */
const TYPE_WORDS: [RegExp, ShapeWant][] = [
  [/array|arreglo|matriz|tableau|\blist[ae]\b|lijst|tablic|массив|списком|数组|陣列|列表|配列|배열/i, { kind: 'list' }],
  [
    /\bint(?:eger)?\b|enter[oa]|inteiro|intero|entier|ganze zahl|ganzzahl|geheel getal|całkowit|цел(?:ым|ое)|整数|整數|정수/i,
    { kind: 'type', type: 'integer' },
  ],
  [
    /boole|booléen|verdadero o falso|verdadeiro ou falso|vrai ou faux|логическ|布尔|真偽/i,
    { kind: 'type', type: 'boolean' },
  ],
  [
    /string|cadena|cha[iî]ne|zeichenkette|tekenreeks|ciągiem|строк|字符串|字串|文字列|문자열/i,
    { kind: 'type', type: 'string' },
  ],
  [
    /(?:\bum|\bun) (?:n[uú]mero|nombre)(?! d[ei])|num[eé]ri(?:co|que|sch)|\bzahl\b|getal|liczbą|числом|数字|數字|数値|숫자/i,
    { kind: 'type', type: 'number' },
  ],
];

/** The type that a complaint in another language than English asks for. */
export function translatedTypeIn(text: string): ShapeWant | undefined {
  const demand = MUST_BE.exec(text);
  if (!demand || QUALIFIED.test(text.slice(demand.index))) return undefined;
  if (NEGATED.test(text.slice(0, demand.index))) return undefined;
  // In Japanese and Korean the verb comes last.
  const isVerbLast = /[\p{sc=Hiragana}\p{sc=Hangul}]/u.test(demand[0]);
  const words = isVerbLast ? text.slice(0, demand.index) : text.slice(demand.index);
  return /\b(?:nicht|kein|niet|geen)/i.test(words) ? undefined : TYPE_WORDS.find(([word]) => word.test(words))?.[1];
}
