import type { Action, Category } from '../../words.js';
import { NO_STATUS } from '../evidence.js';
import { hasTerm, type Term } from './lexicon.js';

/** A meaning that a sentence has when certain terms meet in it, in any order and any language. */
export interface Reading {
  id: string;
  category: Category;
  action?: Action;
  /** Any one of these sets of terms is enough. */
  terms: readonly (readonly Term[])[];
  unless?: readonly Term[];
  /** The statuses that it may overrule. */
  status: readonly number[];
  /** So common in errors of every kind that any rule's wording says more. */
  faint?: true;
  /** A test checks each. */
  examples: readonly string[];
}

const VAGUE = [NO_STATUS, 400, 406, 409, 412, 417, 418, 422, 424, 500];
const VAGUE_OR_DENIED = [...VAGUE, 401, 403];

/** The most telling first. */
export const READINGS: readonly Reading[] = [
  {
    id: 'gist.allowance',
    category: 'quota_exhausted',
    terms: [
      ['longPeriod', 'tooOften'],
      ['longPeriod', 'exceeded'],
      ['longPeriod', 'limit', 'calls'],
    ],
    unless: ['field'],
    status: [...VAGUE_OR_DENIED, 429],
    examples: ['Tageslimit überschritten', '今日调用次数已达上限'],
  },
  {
    id: 'gist.size',
    category: 'validation',
    terms: [['tooLarge'], ['size', 'exceeded']],
    unless: ['calls', 'timedOut'],
    status: VAGUE,
    examples: ['Der Betreff ist zu lang', 'HTTP 500: Reduce the amount of data'],
  },
  {
    id: 'gist.rate',
    category: 'rate_limit',
    terms: [
      ['shortPeriod', 'exceeded'],
      ['shortPeriod', 'limit'],
      ['signIn', 'limit'],
      ['tooOften'],
      ['calls', 'exceeded'],
      ['concurrency', 'limit'],
      ['concurrency', 'exceeded'],
      ['calls', 'limit', 'later'],
    ],
    unless: ['field'],
    status: [...VAGUE_OR_DENIED, 429],
    examples: ['Zu viele Anfragen', 'GLOBAL_MAX_CONCURRENT_REQ', '操作过于频繁'],
  },
  {
    id: 'gist.credit',
    category: 'quota_exhausted',
    terms: [
      ['allowance', 'exceeded'],
      ['allowance', 'lacking'],
      ['allowance', 'expired'],
    ],
    unless: ['field', 'notFound', 'key', 'permission'],
    status: VAGUE_OR_DENIED,
    examples: ['Saldo insuficiente', 'Лицензия истекла'],
  },
  {
    id: 'gist.revoked',
    category: 'auth_denied',
    terms: [
      ['key', 'switchedOff'],
      ['token', 'revoked'],
      ['key', 'revoked'],
    ],
    status: VAGUE_OR_DENIED,
    examples: ['Le jeton a été révoqué'],
  },
  {
    id: 'gist.token-expired',
    category: 'auth_expired',
    terms: [['signedOut'], ['token', 'expired'], ['token', 'timedOut']],
    status: VAGUE_OR_DENIED,
    examples: ['Die Sitzung ist abgelaufen', 'トークンの有効期限が切れています'],
  },
  {
    id: 'gist.declined',
    category: 'validation',
    action: 'escalate',
    terms: [
      ['payment', 'declined'],
      ['recipient', 'declined'],
    ],
    unless: ['field', 'connection', 'later', 'locked'],
    status: VAGUE,
    examples: ['Cartão recusado', 'The recipient is blacklisted'],
  },
  {
    id: 'gist.machine',
    category: 'resource',
    terms: [['machine', 'lacking']],
    status: VAGUE,
    examples: ['Nicht genügend Speicher'],
  },
  {
    id: 'gist.bug',
    category: 'code_error',
    terms: [['bug']],
    status: [NO_STATUS, 500],
    examples: ['Erreur de syntaxe'],
  },
  {
    id: 'gist.permission',
    category: 'auth_denied',
    terms: [['denied'], ['permission', 'lacking'], ['permission', 'required']],
    unless: ['field', 'locked'],
    status: VAGUE_OR_DENIED,
    examples: ['Keine Berechtigung', 'Недостаточно прав', '권한이 없습니다'],
  },
  {
    id: 'gist.token-refused',
    category: 'auth_expired',
    terms: [
      ['token', 'failed'],
      ['token', 'invalid'],
    ],
    unless: ['field', 'key', 'permission', 'connection', 'size', 'later', 'internal'],
    status: [NO_STATUS, 400, 401, 403, 500],
    examples: ['Token inválido', '无效的令牌'],
  },
  {
    id: 'gist.credential',
    category: 'auth_denied',
    terms: [
      ['key', 'invalid'],
      ['key', 'expired'],
      ['key', 'failed'],
      ['key', 'notFound'],
    ],
    unless: ['size', 'required', 'token', 'connection', 'timedOut', 'later'],
    status: VAGUE_OR_DENIED,
    examples: ['Mot de passe erroné', '签名错误'],
  },
  {
    // A 401 that says no more than this may be cured by a new token.
    id: 'gist.sign-in',
    category: 'auth_denied',
    terms: [
      ['signIn', 'invalid'],
      ['signIn', 'failed'],
    ],
    unless: ['field', 'token', 'connection', 'timedOut', 'later', 'internal'],
    status: [NO_STATUS, 400, 500],
    examples: ['Anmeldung fehlgeschlagen'],
  },
  {
    id: 'gist.in-progress',
    category: 'conflict',
    action: 'retry',
    terms: [['inProgress']],
    unless: ['field', 'invalid', 'required'],
    status: [...VAGUE, 404],
    examples: ['Die Zahlung ist in Bearbeitung', 'HTTP 400: 订单处理中'],
  },
  {
    id: 'gist.locked',
    category: 'conflict',
    action: 'retry',
    terms: [['locked']],
    unless: ['key'],
    status: VAGUE,
    examples: ['Der Datensatz ist gesperrt', 'Конфликт блокировок'],
  },
  {
    id: 'gist.not-ready',
    category: 'conflict',
    action: 'retry',
    terms: [['notReady']],
    unless: ['field', 'invalid', 'switchedOff', 'setting'],
    status: [...VAGUE, 404],
    examples: ['HTTP 400: The export is not ready', 'Il file non è ancora pronto'],
  },
  {
    id: 'gist.timeout',
    category: 'timeout',
    terms: [['timedOut']],
    unless: ['field', 'invalid', 'required'],
    status: VAGUE,
    examples: ['Zeitüberschreitung', '请求超时'],
  },
  {
    id: 'gist.duplicate',
    category: 'conflict',
    terms: [['stale'], ['duplicate']],
    status: VAGUE,
    examples: ['Kontakt już istnieje', '订单号重复'],
  },
  {
    id: 'gist.state',
    category: 'conflict',
    terms: [['wrongState'], ['finalState', 'forbids'], ['finalState', 'already'], ['state', 'forbids']],
    unless: ['field', 'connection', 'later', 'internal'],
    status: VAGUE,
    examples: ['HTTP 422: Being archived prevents changes', '当前状态不允许修改'],
  },
  {
    id: 'gist.outage',
    category: 'server_error',
    terms: [['unavailable']],
    unless: ['invalid', 'required'],
    status: VAGUE,
    examples: ['Serviço indisponível', '系统繁忙', 'DB_UNAVAILABLE'],
  },
  {
    id: 'gist.network',
    category: 'network',
    terms: [
      ['connection', 'cutOff'],
      ['connection', 'lacking'],
      ['connection', 'failed'],
    ],
    unless: ['field', 'invalid', 'setting', 'notFound'],
    status: [NO_STATUS],
    examples: ['Verbindung fehlgeschlagen', 'Не удалось установить соединение'],
  },
  {
    id: 'gist.later',
    category: 'server_error',
    terms: [['later']],
    unless: ['invalid', 'required'],
    status: VAGUE,
    examples: ['Réessayez plus tard', '잠시 후 다시 시도해 주세요'],
  },
  {
    id: 'gist.setting',
    category: 'configuration',
    terms: [
      ['switchedOff'],
      ['setting', 'required'],
      ['setting', 'invalid'],
      ['setting', 'expired'],
      ['setting', 'notFound'],
    ],
    unless: ['field'],
    status: VAGUE,
    faint: true,
    examples: ['Das Modul ist deaktiviert', '该功能未开通'],
  },
  {
    id: 'gist.not-found',
    category: 'not_found',
    terms: [['notFound']],
    unless: ['field'],
    status: [...VAGUE, 404],
    faint: true,
    examples: ['Заказ не найден', 'HTTP 500: The order was not found'],
  },
  {
    id: 'gist.field',
    category: 'validation',
    terms: [
      ['field', 'invalid'],
      ['field', 'required'],
      ['field', 'notFound'],
      ['field', 'lacking'],
      ['field', 'exceeded'],
    ],
    status: VAGUE,
    faint: true,
    examples: ['Поле ИНН обязательно', 'HTTP 500: The due field is wrong'],
  },
  {
    id: 'gist.senders-fault',
    category: 'validation',
    terms: [['sendersFault']],
    status: VAGUE,
    faint: true,
    examples: ['HTTP 500: [soap:Client] E1042'],
  },
  {
    id: 'gist.refused-data',
    category: 'validation',
    terms: [['invalid'], ['required'], ['field', 'failed']],
    unless: ['internal'],
    status: VAGUE.filter((status) => status !== 500 && status !== 409),
    faint: true,
    examples: ['Geçersiz adres', '参数错误'],
  },
  {
    id: 'gist.lasting-fault',
    category: 'validation',
    terms: [['invalid'], ['required']],
    unless: ['plumbing', 'internal', 'again'],
    status: [500],
    faint: true,
    examples: ['HTTP 500: Invalid postcode'],
  },
  {
    id: 'gist.own-fault',
    category: 'server_error',
    terms: [['again'], ['internal'], ['receiversFault']],
    unless: ['check'],
    status: [NO_STATUS, 400, 424],
    faint: true,
    examples: ['Erro interno', '[soap:Server] E1042'],
  },
];

export function reads({ terms, unless = [] }: Reading, sentence: string): boolean {
  const has = (term: Term): boolean => hasTerm(sentence, term);
  return terms.some((set) => set.every(has)) && !unless.some(has);
}
