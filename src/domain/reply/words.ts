/** What a reply's values say, in the languages that APIs are commonly written in. */

import { oneOf } from '../patterns.js';

const MAX_CHARS = 600;
/** After `\d` or `\w`, a star keeps its usual meaning. */
const STEM_END = /(?<!\\[dw])\*/g;

/** Any of the patterns, as whole words. `*` after a stem stands for its endings, and `_` for a space. */
export function anyWord(patterns: string): RegExp {
  return new RegExp(String.raw`(?<![\p{L}\d])(?:${alternatives(patterns)})(?![\p{L}\d])`, 'u');
}

export function alternatives(patterns: string): string {
  return patterns.trim().split(/\s+/).join('|').replace(STEM_END, String.raw`\p{L}{0,12}`).replaceAll('_', ' ');
}

/** Lower case, with no accents on Latin letters, and one space wherever a name or a code joins two words. */
export function plain(text: string): string {
  if (text.length <= MAX_CHARS && /^[a-z\d]+(?: [a-z\d]+)*$/.test(text)) return text;
  return text
    .slice(0, MAX_CHARS)
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})/g, ' ')
    .normalize('NFD')
    .replace(/(?<=[a-zA-Z])\p{M}+/gu, '')
    .normalize('NFC')
    .toLowerCase()
    .replace(/n['’]t\b/g, ' not')
    .replace(/[^\p{L}\p{M}\d]+/gu, ' ')
    .trim();
}

const SUCCESS = anyWord(`suc?cess?(?:ful+y?|fuly)? succeed* successo sucesso succesvol exito exitos* erfolg erfolgreich*
  reussi* sukces pomyslnie basarili basarıyla basarılı berhasil sukses thanh_cong успе[хш]* correctamente gelukt`);
const SUCCESS_UNSPACED = /成功|正常|完成|完了|已(?:发送|提交|受理|创建|保存|接收)|성공|정상|완료|สำเร็จ|بنجاح/;
const DONE =
  anyWord(`ok okay done good yes true fine accept accepted approval ack acknowledged received created saved stored recorded
  added inserted updated deleted removed queued enqueued scheduled submitted sent delivered processed complete completed
  approved authori[sz]ed captured paid posted published imported registered subscribed confirmed verified applied logged
  started triggered fired thanks thank_you got_it congratulations pong healthy (?<!pick_)up alive ready noerror no_errors?
  no_content aceptad* aprobad* aprovad* autorizad* enviad* cread* criad* recibid* recebid* guardad* procesad* gracias
  obrigado merci recu envoye* enregistre* accepte* danke gespeichert gesendet erstellt angenommen grazie inviat* ricevut*
  принят* отправлен* создан* ок`);

/** The verdict itself, as opposed to a reason for one. */
const FAILURE =
  anyWord(`errors? err errored fail failed fails failure* fatal fault faulted exception unsuccessful* ko nok
  nack ng not_ok erro erros errore errori erreur* echec echoue* fallo fallid* fallit* falh* fehler* fehlgeschlagen fout*
  mislukt b[lł][aę]d* hata* basarısız basarisiz gagal chyba hiba virhe fel feil fejl eroare that_bai ошибк* помилк* сбой`);
const FAILURE_UNSPACED =
  /失败|失敗|错误|錯誤|异常|異常|出错|エラー|실패|오류|에러|ผิดพลาด|ล้มเหลว|خطأ|فشل|שגיאה|σφάλμα|त्रुटि/;
const REFUSAL =
  anyWord(`refused reject rejected decline declined denied deny disapproved unauthori[sz]ed unauthenticated
  pick_?up_card forbidden throttled undeliver* not_(?:ok|authori[sz]ed|authed|accepted|approved|allowed|sent|processed|created|saved)
  rechaz* denegad* recusad* rejeit* negad* refuse* rejete* abgelehnt verweigert rifiutat* respint* scartat* geweigerd
  afgewezen odrzucon* reddedildi ditolak отклон* отказ*`);
const REFUSAL_UNSPACED = /拒绝|拒絕|拒否|거절|거부|مرفوض/;

const NEGATION =
  anyWord(`not no cannot never unable nothing nicht kein* pas aucun* nao non niet geen nie inte ikke ei nem
  tidak khong не нет`);
const NEGATION_UNSPACED = /[不无無未没沒]|ません|できな|없|않|못|ไม่/;
const REASON =
  anyWord(`invalid* illegal incorrect wrong bad malformed missing required mandatory must unknown unsupported
  unrecogni[sz]ed unexpected unavailable unprocessable insufficient expired exceed* exhausted limit limited ratelimit*
  quota throttl* too_(?:many|long|short|large|big|low|high|frequent*|fast|late) over_(?:query|daily) busy overload*
  timeout timed_out try_(?:again|later) retry slow_down (?:calls|requests)_(?:per|an?)_(?:second|minute|hour|day|month) maintenance blocked blacklist* banned locked suspended disabled
  inactive revoked duplicat* already conflict mismatch* violat* aborted out_of low_balance is_(?:empty|blank|null) sorry
  oops problem* please_(?:log|sign|provide|enter|specify|contact) (?:log|sign)_?in_(?:to|first|again) captcha spam
  ungultig* unzulassig* fehlt fehlend* falsch* abgelaufen erforderlich gesperrt uberschritten unbekannt* bereits
  manquant* obligatoire* requis* impossible inconnu* introuvable insuffisant* depasse* indisponi* deja
  obligatori* obrigatori* requerid* incorrect* incorret* insuficiente* inexist* expirad* caducad* vencid* excedid*
  falta* bloquead* ya_existe ja_existe mancant* errat* scadut* obbligatori* insufficient* impossibile
  ongeldig* ontbre* verplicht verlopen onvoldoende nieprawid* niepopraw* brak wymagan* ogiltig* ugyldig* saknas neplatn*
  gecersiz yetersiz eksik bulunamad* salah неверн* некоррект* недостаточно недоступ* невозможно отсутству* превышен*
  обязател* запрещ* истек* неизвестн*`);
const REASON_UNSPACED = new RegExp(
  oneOf(`非法, 过期, 過期, 失效, 超[时時过過出限], 频繁, 頻繁, 繁忙, 缺[少失], 必[须須填], 为空, 為空, 已存在, 重[复複试試], 限[制流], 上限,
  禁[止用], 有误, 欠费, 稍[后後], 请(?:先|登|输入|填|联系|检查), 無効, 잘못, 초과, 만료, 부족, 필수`),
);

const FAULT_STEM = oneOf(`err, fail, fehler, fout, problem, issue, warning, reject, invalid, duplicat, conflict,
  ошиб`);

/** Phrases that use a complaint's words to say that there is none. */
const ALL_CLEAR = new RegExp(
  `${
    anyWord(`(?:no|0|zero|without|sin|sem|sans|ohne|keine?|aucune|nessun|geen|без)_(?:any_)?${FAULT_STEM}*
      (?:errors?|failed|failures?|rejected|invalid|duplicates?)_(?:0(?!_\\d)|none|false|null) no_(?:content|changes?|further|action|need)
      nothing_(?:to|changed) not_modified do_not_reply (?:order|invoice|ref|reference|ticket)_no no_\\d+`).source
  }|[无無没沒]有?(?:错误|錯誤|异常)`,
  'gu',
);
const PARTLY = anyWord(
  'partial* partly parcial* partiel* parzial* teilweise частичн* with_(?:\\d+_)?(?:errors?|failures?)',
);
const CONTRAST = anyWord('but however except fail* pero mas mais aber ma maar но');

/** An address or a random token, whose letters spell words by chance. */
const NO_WORD =
  /(?<!\S)(?:https?:\/\/\S*|[^\s@]{1,64}@\S+|(?=\S{0,60}?[a-z]\d+[A-Za-z])(?=\S{0,60}[A-Z])[\w+/=-]{12,}(?!\S))/g;

export type Tone = 'partial' | 'refusal' | 'failure' | 'complaint' | 'success' | 'neutral';

export function toneOf(text: string): Tone {
  const said = plain(
    text
      .slice(0, MAX_CHARS)
      .replace(NO_WORD, ' ')
      .replace(/(?<=err(?:or)?)(?=\d)/gi, ' '),
  );
  const words = said.replace(ALL_CLEAR, ' ');
  if (PARTLY.test(words) || /部分(?:成功|失)|一部/.test(words)) return 'partial';
  if (REFUSAL.test(words) || REFUSAL_UNSPACED.test(words)) return 'refusal';
  const isNegated = NEGATION.test(words) || NEGATION_UNSPACED.test(words);
  const fails = FAILURE.test(words) || FAILURE_UNSPACED.test(words);
  // "Duplicate contacts merged successfully" names its subject, and does not complain of it.
  const isEmphatic = SUCCESS.test(words) || words.endsWith('成功');
  if (isEmphatic && !isNegated && !CONTRAST.test(words)) return 'success';
  if (fails) return 'failure';
  if (isNegated || REASON.test(words) || REASON_UNSPACED.test(words)) return 'complaint';
  return isEmphatic || words !== said || DONE.test(words) || SUCCESS_UNSPACED.test(words) ? 'success' : 'neutral';
}

export function complains(tone: Tone): boolean {
  return tone !== 'success' && tone !== 'neutral';
}
