import { anyOf, oneOf } from '../patterns.js';
import { alternatives, plain } from './words.js';
import { TEXT } from './xml.js';

/** What a member is for, as far as its name tells. */
export type Role =
  /** Repeats the request, looks back or warns, so nothing in it is about this call's result. */
  | 'aside'
  /** Any reply may have it. */
  | 'filler'
  | 'paging'
  | 'id'
  /** The id of something, perhaps of what the call made. */
  | 'reference'
  | 'success'
  /** Counts, lists or flags what was done. */
  | 'done'
  | 'error'
  /** Counts or lists the entries that were refused. */
  | 'failed'
  | 'severity'
  | 'state'
  /** The state of some part or neighbour, such as `email_status`. */
  | 'otherState'
  /** A code that is named as the call's own, such as `responseCode`. */
  | 'resultCode'
  | 'code'
  /** Any other code. It counts only beside a message. */
  | 'otherCode'
  /** A message that is named as the call's own, such as `responseText`. */
  | 'resultMessage'
  | 'message'
  /** A text that explains a code or state beside it. */
  | 'detail'
  /** The same, except that beside an id it is a record's own. */
  | 'prose'
  /** Holds the result. */
  | 'wrapper'
  /** Shows that the record is a payment or a message, whose failure is the call's. */
  | 'transfer'
  | 'content';

const whole = (patterns: string): RegExp => new RegExp(`^(?:${alternatives(patterns)})$`, 'u');
const ending = (patterns: string, suffix = ''): RegExp =>
  new RegExp(`(?:^| )(?:${alternatives(patterns)})${suffix}$`, 'u');

const CALL = oneOf(`result, response, resp, rsp, res, return, ret, reply, status, request, operation,
  transaction, txn, trans, tx, api, http, biz, sub, reason, ack, exit, processing, send, rt`);
const TOLD_AS = oneOf(`codes?, cd, no, nr, num, number, id, messages?, msgs?, text, str, string, desc,
  description, details?, info, reasons?, type, name, summary, list, wrappers?, response, result, data,
  occurred, flag, category, status`);

const TOLD = `(?: ?${TOLD_AS}){0,2}`;
const OF_A_SETTING =
  /^(?:on|max|min|ignore|allow|notify|stop|continue|include|show|log|skip|retry|no|fail on|margin of|standard) /;

const FAILED = oneOf(`failed, failures?, fail, rejected, invalid, unprocessed, unsuccessful, errored,
  quarantined, not_(?:found|created|updated|processed|sent)`);
const ENTRIES = oneOf(`records?, rows?, items?, keys, entr(?:y|ies), put, events?, ids, list, emails?,
  recipients?, numbers?, messages, users?, lines, documents, contacts, tokens, registration_ids, requests`);
const DONE = oneOf(`success, successes, successful, succeeded, accepted, approved, authori[sz]ed,
  acknowledged, sent, delivered, queued, saved, stored, created, inserted, upserted, modified, altered,
  written, updated, deleted, imported, processed, received, ingested, valid, flag, found, exists`);
const COUNT_OF = oneOf(`is, was, num, number, total, n, records?, rows?, items?, events?`);
const SUBJECT = '(?:payment|charge|refund|transfer|payout|order|delivery|message|submit|auth|overall|job)';
const STATE = '(?:status|state|stat|result|outcome|ack|decision)';
const STATE_PART = '(?:name|type|value|attribute string|group name)';
const TRANSLATED_STATE = oneOf(`estado, estatus, resultado, resultat, statut, stato, esito, situacao, ergebnis, durum,
  sonuc, wynik, статус, результат, 状态, 结果, group name`);

const TRANSLATED_MESSAGE = oneOf(`mensajes?, mensagem, mensagens, messaggio, meldung, nachricht, melding, mesaj, pesan,
  komunikat, сообщение, 消息, x motivo`);

/** The first match decides. Names are matched as `plain` words with no digits: `L_ERRORCODE0` is "l errorcode". */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['aside', /(?:^| )(?:warn(?:ings?)?|deprecat\w+|avisos?|observaciones)(?: |$)|^(?:last|previous|prev|old|original) /],
  [
    'aside',
    whole(`request input args params parameters query headers links history audit events timeline logs? settings config* options schema debug
      extensions notices? metadata custom_fields properties fields variables shards stats statistics rate_?limit*`),
  ],
  [
    'paging',
    whole(
      'has_more (?:next|prev)(?:_?page)?(?:_(?:token|cursor|url|link))? cursor pag(?:e|ing|ination) per_page offset total_(?:size|pages)',
    ),
  ],
  [
    'filler',
    ending(`(?:request|req|trace|correlation|log|debug|span|session|account|user|ray|tracking_request)_?(?:id|uuid|no)
      time timestamp ts date at took elapsed duration ms version build jsonrpc retry(?:_?after)? retryable url_docs
      (?:docs?|documentation|help|error)_ur[li] more_info path sign signature nonce_str`),
  ],
  ['id', whole('id uuid guid gid sid oid (?:internal|sys|record)_id')],
  ['content', OF_A_SETTING],
  [
    'failed',
    whole(`(?:(?:num|number_of|total|n|records?|rows?|items?)_){0,2}${FAILED}(?:_${ENTRIES})?(?:_(?:count|num|total))?
      (?:num|number_of|total|n)_errors errors?_(?:count|total) (?:insert|write|partial_failure|batch_item)_(?:errors?|failures) invalid(?:user|party|tag)`),
  ],
  [
    'error',
    ending(
      `(?:[a-z]{2,12})?errors? err errs erro erros errore[s]? errori erreurs? fehler fout(?:en)? hata hiba chyba virhe eroare b[lł][aą]d ошибк[аи]
       faults? exceptions? failure fail failed refusal reject rejection decline denial violations problems errored`,
      TOLD,
    ),
  ],
  [
    'error',
    whole(
      'is_errored_on_processing (?:login|auth|authentication|captcha)_required  (?:codigo|mensaje|mensagem|descripcion|code|message)_(?:de_|d_)?err* fehler* 错误* エラー*',
    ),
  ],
  [
    'success',
    ending(
      'ok suc?cess? successful+y? succeed(?:ed)? sucesso successo exito exitoso erfolg* sukces успех 成功',
      '(?: flag)?',
    ),
  ],
  ['done', whole(`(?:${COUNT_OF}_){0,2}${DONE}(?:_(?:records?|rows?|items?|ids|list))?(?:_(?:count|num))?`)],
  ['severity', whole('severity(?:_?code)? l_severitycode type typename kind (?:highest|status)_severity level')],
  [
    'resultCode',
    new RegExp(
      `^(?:\\w+ )?${CALL} ?(?:code|cd)$|^(?:ret|rc|c stat|(?:codigo|code|cod) (?:de )?(?:re[st]\\w+|status))$`,
    ),
  ],
  ['code', whole('code codigo codice kod cod код')],
  [
    'state',
    anyOf([
      { text: String.raw`^(?:(?:\w+ )?${CALL} ?|${SUBJECT} )?${STATE}(?: ${STATE_PART})?$`, example: 'payment status' },
      { text: `^${TRANSLATED_STATE}$`, example: 'estado' },
    ]),
  ],
  ['otherState', ending('status state')],
  ['resultMessage', new RegExp(`^(?:\\w+ )?${CALL} ?(?:messages?|msg|te?xt|desc|description|summary|details?)$`)],
  [
    'message',
    anyOf([
      {
        text: `^(?:(?:${CALL}|l|user|system|display|developer|short|long|gateway) ?){0,2}(?:messages?|msg)$`,
        example: 'display message',
      },
      { text: /^\w msg$/, example: 's msg' },
      { text: `^${TRANSLATED_MESSAGE}$`, example: 'mensagem' },
    ]),
  ],
  ['detail', whole('reasons? cause motivo grund details? info information notifications alerts hint')],
  ['prose', whole('desc descri[pc]* title text notes? summary')],
  ['prose', / (?:message|msg)$/],
  ['otherCode', /code$/],
  ['reference', ending('id ids uuid sid ref reference number no key token [a-z]{3,12}id')],
  [
    'wrapper',
    ending(`data d results? responses? resp res reply return returns output payload body envelope value string boolean
      meta head header attributes items records entries rows objects`),
  ],
  ['wrapper', /(?:response|result)$/],
  ['transfer', /(?:^| )(?:amount|currency|recipient|phone|mobile|msisdn|card|iban)(?: |$)|^to$/],
];

/** Most names have no role, which one search shows sooner than many. */
const ANY_ROLE = new RegExp(ROLES.map(([, pattern]) => pattern.source).join('|'), 'u');

export function roleOf(name: string): Role {
  if (name === TEXT) return 'state';
  const words = plain(name.slice(0, 80)).replace(/ ?\d+/g, '').trim();
  if (!ANY_ROLE.test(words)) return 'content';
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0] ?? 'content';
}
