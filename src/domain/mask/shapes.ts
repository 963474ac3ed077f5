import { isReasonWord } from './evidence.js';
import type { Span } from './spans.js';

/**
 * A secret that is known by its look. It is the pattern's first group, or else the whole match.
 * To stay linear, a pattern that can fail after a long run either bounds the run or cannot start again inside it.
 */
interface Shape {
  pattern: RegExp;
  unless?: (candidate: string) => boolean;
}

const VENDOR_TOKENS = [
  /[sr]k_(?:live|test)_\w{8,}|whsec_[\w+/=]{8,}/, // Stripe, Standard Webhooks
  /sk-[\w-]{16,}/, // Anthropic, OpenAI
  /gh[pousr]_\w{16,}|github_pat_\w{16,}|glpat-[\w-]{16,}/,
  /xox[a-z]-[\w-]{8,}|xapp-[\w-]{8,}/, // Slack
  /(?:AKIA|ASIA)[A-Z\d]{16}/, // AWS
  /AIza[\w-]{30,}|ya29\.[\w.-]{16,}|GOCSPX-[\w-]{16,}/, // Google
  /SG\.[\w-]{16,}\.[\w-]{16,}|key-[a-f\d]{32}|xkeysib-[\w-]{32,}/, // SendGrid, Mailgun, Brevo
  /shp(?:at|ca|pa|ss)_\w{16,}/, // Shopify
  /pat-(?:na|eu)\d-[\w-]{16,}|pat[A-Za-z\d]{14}\.[a-f\d]{32,}/, // HubSpot, Airtable
  /(?:npm|hf|ntn|secret|lin_api|n8n_api|dop_v1)_[A-Za-z\d]{30,}/,
  /eyJ[\w-]{4,}(?:\.[\w-]*){2,4}/, // JWT and JWE
  /\d{6,12}:AA[\w-]{30,}/, // Telegram
];

/** A token starts a word, or follows an escape such as `\n` or `%20`. */
const TOKEN_START = /(?:(?<![\w-])|(?<=\\[nrt]|%[\dA-F]{2}))/;

const isPlainWord = (text: string): boolean => /^[A-Za-z][a-z]{0,15}(?:-[a-z]{1,15})?$/.test(text);
const looksRandom = (text: string): boolean => /\d/.test(text) && /[a-z]/i.test(text);

const SHAPES: Shape[] = [
  { pattern: new RegExp(`${TOKEN_START.source}(?:${VENDOR_TOKENS.map((token) => token.source).join('|')})`, 'dg') },
  // The tokens that Reprise generates, which a worker on another machine has never seen.
  { pattern: /rp_(?:intake|viewer|operator)_[\w-]{16,}/dg },
  // A key that was cut short has no end line.
  { pattern: /-----BEGIN [A-Z ]{0,20}PRIVATE KEY[\s\S]*?(?:-----END [A-Z ]{0,40}-----|$)/dg },

  // A challenge's parameters (`Bearer realm="api"`) are evidence.
  {
    pattern: /bearer(?: {1,4}|%20)(?![a-z_]{1,30}=[^=\s])([\w~+/=|-](?:[\w~+/=|.:!-]*[\w~+/=|-])?)/dgi,
    unless: isReasonWord,
  },
  { pattern: /\bbasic(?: {1,4}|%20)(?![a-z_]{1,30}=[^=\s])([\w+/=-]{8,})/dgi, unless: isPlainWord },

  // The user goes too, since many APIs take the key as the user.
  { pattern: /:\\?\/\\?\/([^\s/?#"<>\\]+)@/dg },
  // People paste passwords that hold `/` or `#` into connection strings unescaped. Digits there are a port.
  { pattern: /:\/\/([^\s/:@"[]{0,64}:(?!\d{1,5}[/?,'\\])[^\s"]{1,128})@/dg },
  { pattern: /(?<![\w.-])([\w.-]{1,64}:[^\s:]{1,128})@(?:tcp|unix)\(/dg },
  // Harmless as the names of fields, but credentials in a query.
  { pattern: /[?&]key=([^\s&#"'<>\\]+)/dgi },
  { pattern: /[?&]code=([^\s&#"'<>\\]{16,})/dgi },

  { pattern: /hooks\.slack\.com\\?\/(?:services|workflows|triggers)\\?\/((?:[\w-]|\\?\/)+)/dg },
  { pattern: /discord(?:app)?\.com\/api\/webhooks\/([\w/-]+)/dg },
  { pattern: /webhook\.office\.com\/webhookb2\/([\w/@-]+)/dg },
  { pattern: /\/bot(\d{1,16}(?::|%3A)[\w-]+)/dg },

  { pattern: /<(?:\w{1,16}:)?password [^<>]{0,200}>([^<\s][^<]*)/dgi },
  { pattern: /\s(?:-u|--user) ['"]?([^\s:'"]{1,64}:[^\s'"]*)/dg },
  { pattern: /--(?:password|token|secret|api-key) ['"]?([^\s'"]+)/dg, unless: isReasonWord },
  {
    pattern: /(?:api[ _-]?key|access key|token|secret|password)(?: provided| is)?:? \\?['"`]?([\w+/=~-]{12,})/dgi,
    unless: (candidate) => !looksRandom(candidate),
  },
];

export function findShapes(text: string, spans: Span[]): void {
  for (const { pattern, unless } of SHAPES) {
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const span = match.indices?.[1] ?? match.indices?.[0];
      if (span && !unless?.(text.slice(...span))) spans.push(span);
    }
  }
}
