import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';
import { inOrder, type Wording } from '../wording.js';
import { NOT_AN_OUTAGE } from './statuses.js';

/** Tokens that are data, not credentials: they page, sync or stand for a card. */
const NOT_A_CREDENTIAL: readonly Wording[] = [
  {
    pattern: /(?:page|pagination|sync|continuation|next|cursor|device|registration|push|card|payment|csrf) token/,
    example: 'The page token has expired',
  },
  { pattern: /unexpected token/, example: 'Unexpected token in the expired list' },
  { pattern: /token:? [^a-z ]/, example: 'Token 12ab has expired' },
];

/** A refresh helps only where a short-lived token ran out, so all that it cannot cure is ruled out first. */
export const CREDENTIAL_RULES: readonly Rule[] = [
  {
    id: 'auth.grant-lost',
    category: 'auth_denied',
    status: NOT_AN_OUTAGE,
    text: [
      { pattern: /invalid grant/, example: 'invalid_grant' },
      { pattern: /(?:invalid|bad|expired|unknown|missing|no) refresh token/, example: 'Bad refresh token' },
      {
        pattern: /refresh token\b.{0,40}(?:expired|invalid|revoked|not found|already|not valid)/,
        example: 'The refresh token has expired',
      },
      { pattern: /expired access\/refresh/, example: 'expired access/refresh token' },
      {
        pattern:
          /(?:token|grant|access|consent|authorization|key|session|credentials?)\b.{0,30}(?:revoked|invalidated)/,
        example: 'The token was revoked',
      },
      { pattern: /revoked (?:\w+ )?(?:token|key|access)/, example: 'Revoked API key' },
      { pattern: /(?:could not|failed to|unable to) refresh/, example: 'Failed to refresh the session' },
      { pattern: /re ?(?:authori[sz]e|authenticate|consent)/, example: 'Please reauthorize' },
      { pattern: /needs? to be reconnected/, example: 'The account needs to be reconnected' },
      { pattern: /reconnect (?:your|the)/, example: 'Reconnect your calendar' },
      { pattern: /(?:consent|interaction|login) required/, example: 'consent_required' },
      { pattern: /has not (?:consented|authorized)/, example: 'The user has not consented' },
      { pattern: /changed (?:their|the|your) password/, example: 'The user changed their password' },
      { pattern: /password (?:has )?(?:expired|been changed)/, example: 'The password has expired' },
      { pattern: /has not engaged/, example: 'The user has not engaged with the app for 90 days' },
      { pattern: /user (?:has )?logged out/, example: 'The user logged out' },
      {
        pattern: /(?:app|application) (?:was |has been |is )?(?:uninstalled|deleted|not installed)/,
        example: 'The app was uninstalled',
      },
    ],
    // Some services list every possible cause for an ordinary expired token.
    unless: [
      {
        pattern: /(?<!refresh token is invalid, )expired, revoked/,
        example: 'The token is expired, revoked or malformed',
      },
      { pattern: /access token (?:is |has )?expired(?! or)/, example: 'The access token has expired, so reauthorize' },
    ],
  },
  {
    id: 'auth.account-disabled',
    category: 'auth_denied',
    status: [NO_STATUS, 400, 401, 403, 423],
    text: [
      {
        pattern: inOrder(
          /\b(?:account|organi[sz]ation|app|application|client|tenant|user|project)\b.{0,20}/,
          /\b(?:suspended|deactivated|disabled|banned|locked out|terminated|frozen)\b/,
        ),
        example: 'This account is suspended',
      },
      { pattern: /account (?:is |has been )?(?:inactive|locked|blocked|not active)/, example: 'account_inactive' },
      { pattern: /inactive user/, example: 'Inactive user' },
      { pattern: /bot was (?:blocked|kicked)/, example: 'The bot was kicked' },
    ],
  },
  {
    id: 'auth.bad-key',
    category: 'auth_denied',
    codes: ['28p01', '28000', 'eauth', 'er_access_denied_error', 'p1000'],
    text: [
      {
        pattern: inOrder(
          /(?:invalid|incorrect|wrong|bad|expired|missing|unknown|malformed|valid) (?:\w+ ){0,3}/,
          /(?:api ?key|api token|access key|secret key|subscription key|client secret|client id|personal access token)/,
        ),
        example: 'Incorrect API key',
      },
      {
        pattern: inOrder(
          /(?:api ?key|api token|access key|secret keys?|client secret|personal access token)\b.{0,80}/,
          /(?:invalid|not valid|incorrect|expired|not found|not exist|disabled|missing|leaked|required|not registered)/,
        ),
        example: 'The API key is not valid',
      },
      { pattern: /(?:invalid|unauthorized) client/, example: 'invalid_client' },
      { pattern: /bad credentials/, example: 'Bad credentials' },
      { pattern: /\binvalid (?:auth|login|password)\b(?! token|\/)/, example: 'invalid_auth' },
      { pattern: /not authed/, example: 'not_authed' },
      {
        pattern: /password (?:authentication failed|not accepted|is incorrect|required)/,
        example: 'Password authentication failed',
      },
      {
        pattern: /(?:incorrect|wrong|invalid|bad) (?:username|user name (?:or|and)|password)/,
        example: 'Wrong username or password',
      },
      { pattern: /login failed/, example: 'Login failed' },
      { pattern: /access denied for user/, example: 'Access denied for user app' },
      { pattern: /\b(?:wrongpass|noauth|bad auth)\b/, example: 'WRONGPASS' },
      { pattern: /authentication methods failed/, example: 'All configured authentication methods failed' },
      { pattern: /permission denied \(publickey/, example: 'Permission denied (publickey)' },
      {
        pattern: /signature\b.{0,40}(?:not match|mismatch|invalid|verification failed)/,
        example: 'The signature does not match',
      },
      { pattern: /invalid signature/, example: 'Invalid signature' },
      { pattern: /no signatures? found/, example: 'No signatures found' },
      {
        pattern: /security token included in the request is invalid/,
        example: 'The security token included in the request is invalid',
      },
      { pattern: /jwt malformed/, example: 'jwt malformed' },
      { pattern: /basic auth\w* .{0,30}(?:disabled|deprecated)/, example: 'Basic authentication is deprecated' },
      { pattern: /(?:could not|unable to) authenticate you/, example: 'Could not authenticate you' },
      { pattern: /(?:^|: )authenticate(?![^\n])/, example: 'Error: Authenticate' },
    ],
  },
  {
    id: 'auth.scope',
    category: 'auth_denied',
    text: [
      {
        pattern:
          /(?:missing|insufficient|invalid|required|requires?|lacks?|needs?|granted|contain|necessary)\b.{0,40}\bscopes?\b/,
        example: 'missing_scope',
      },
      {
        pattern: /\bscopes?\b.{0,30}(?:insufficient|missing|required|not match)/,
        example: 'The scopes are insufficient',
      },
      {
        pattern: /insufficient (?:\w+ )?(?:permissions?|privileges?|access|rights)/,
        example: 'Insufficient privileges',
      },
      { pattern: /not accessible by (?:integration|personal)/, example: 'Resource not accessible by integration' },
      { pattern: /not allowed token type/, example: 'not_allowed_token_type' },
      {
        pattern: /\bip\b.{0,50}(?:not allowed|allow ?list|white ?list|blocked|not authorized)/,
        example: 'Your IP is not on the allowlist',
      },
    ],
    unless: [
      { pattern: /scope (?:field|parameter) is/, example: 'Invalid request: the scope field is too long' },
      { pattern: /select option/, example: 'Insufficient permissions to create a select option' },
    ],
  },
  {
    // A token that cannot even be read was never a good one, so a fresh one would be sent just as wrongly.
    id: 'auth.malformed',
    category: 'auth_denied',
    status: [NO_STATUS, 400, 401, 403],
    text: [
      { pattern: /malformed (?:\w+ )?(?:token|jwt|authori[sz]ation)/, example: 'Malformed access token' },
      {
        pattern: /(?:token|jwt) (?:parsing failed|is (?:malformed|not well formed))/,
        example: 'JWT is not well formed',
      },
      {
        pattern: /(?:cannot|could not|unable to) parse (?:the )?(?:access )?token/,
        example: 'Cannot parse access token',
      },
      {
        pattern: /authori[sz]ation header\b.{0,30}(?:must|format|malformed|invalid)/,
        example: 'The Authorization header must start with Bearer',
      },
      { pattern: /\binvalid secret\b/, example: 'Invalid secret' },
    ],
    unless: [
      { pattern: /\bexpired\b/, example: 'Expired or malformed token' },
      { pattern: /validation/, example: 'Validation failed: invalid secret' },
    ],
  },
  {
    id: 'auth.token-expired',
    category: 'auth_expired',
    codes: ['invalidauthenticationtoken', 'invalid_session_id'],
    text: [
      {
        pattern: /\b(?:token|jwt|session|credentials?|authentication|authorization|signature|ticket)\b.{0,60}\bexpired/,
        example: 'The token has expired',
      },
      {
        pattern: /expired (?:\w+ ){0,2}(?:token|jwt|session|credentials?|authentication|signature)/,
        example: 'ExpiredToken',
      },
      { pattern: /invalid session id/, example: 'Invalid session ID' },
      { pattern: /lifetime validation failed/, example: 'Lifetime validation failed' },
      { pattern: /\bexp\b.{0,10}claim/, example: '"exp" claim check failed' },
      { pattern: /session (?:has )?timed out/, example: 'Your session has timed out' },
    ],
    unless: [
      ...NOT_A_CREDENTIAL,
      { pattern: /checkout session/, example: 'The checkout session has expired' },
      { pattern: /upload session/, example: 'The upload session has expired' },
      {
        pattern: /token is empty/,
        example: { message: 'The access token is empty', code: 'InvalidAuthenticationToken' },
      },
    ],
  },
  {
    // Django REST Framework's words for a static key that it does not know. OAuth's code has no full stop.
    id: 'auth.unknown-key',
    category: 'auth_denied',
    status: [NO_STATUS, 401, 403],
    text: [
      {
        pattern: /(?:^|: )invalid token(?: header)?\.(?:$|\}| no credentials| token string)/m,
        example: 'Invalid token.',
      },
    ],
    unless: [
      {
        pattern: /^bearer\b/m,
        example: { message: 'Invalid token.', headers: { 'www-authenticate': 'Bearer realm="api"' } },
      },
    ],
  },
  {
    id: 'auth.token-refused',
    category: 'auth_expired',
    status: [NO_STATUS, 400, 401, 403],
    text: [
      {
        pattern: /invalid (?:oauth ?2? )?(?:access|bearer|auth|authentication|oauth) ?token/,
        example: 'Invalid bearer token',
      },
      { pattern: /access token (?:is )?(?:invalid|not valid)/, example: 'The access token is not valid' },
      { pattern: /invalid authentication credentials/, example: 'Invalid authentication credentials' },
      { pattern: /^invalid token\b/m, example: 'invalid_token' },
    ],
  },
  {
    id: 'auth.wrong-identity',
    category: 'auth_denied',
    status: [401],
    text: [
      {
        pattern: /(?:user|account|key|client) (?:was )?(?:not found|does not exist)/,
        example: 'HTTP 401: User not found',
      },
      { pattern: /\bforbidden\b/, example: 'HTTP 401: Forbidden' },
      { pattern: /(?:valid|wrong|unknown|invalid) issuer/, example: 'HTTP 401: Unknown issuer' },
    ],
  },
  {
    id: 'auth.no-credential',
    category: 'auth_denied',
    text: [
      {
        pattern: /(?:missing|no) (?:\w+ )?(?:authori[sz]ation|authentication|auth|bearer)\b/,
        example: 'Missing Authorization header',
      },
      {
        pattern:
          /(?:authori[sz]ation|authentication) (?:header|credentials|token)\b.{0,20}(?:missing|not provided|required)/,
        example: 'The Authorization header is required',
      },
      { pattern: /token is empty/, example: 'The access token is empty' },
      { pattern: /requires authentication/, example: 'This call requires authentication' },
      { pattern: /^authentication required$/m, example: 'Authentication required' },
      { pattern: /authori[sz]ation is required/, example: 'Authorization is required' },
      { pattern: /credentials (?:were |are )?not (?:found|provided)/, example: 'Credentials were not provided' },
      { pattern: /no credentials/, example: 'HTTP 401: No credentials' },
      { pattern: /(?:no|not provide an) api key/, example: 'HTTP 401: No API key' },
    ],
  },
];

/** General words for "not allowed", which count once nothing more specific has been found. */
export const ACCESS_RULES: readonly Rule[] = [
  {
    id: 'auth.permission',
    category: 'auth_denied',
    // A 404 may add that the thing could also be hidden from this credential.
    status: NOT_AN_OUTAGE.filter((status) => status !== 404),
    codes: ['42501'],
    text: [
      { pattern: /(?:permission|access|request|authorization|command) (?:is |was )?denied/, example: 'Access denied' },
      { pattern: /\beacces\b/, example: 'open EACCES' },
      { pattern: /\beperm\b/, example: 'unlink EPERM' },
      { pattern: /operation not permitted/, example: 'Operation not permitted' },
      { pattern: /row level security/, example: 'The row violates row-level security' },
      { pattern: /restricted resource/, example: 'restricted_resource' },
      {
        pattern:
          /(?:not have|no|missing|lacks?|without|needs?|requires?|not enough) (?:\w+ ){0,3}(?:permissions?|privileges?|rights)\b/,
        example: 'You do not have permission',
      },
      { pattern: /(?:not have|missing|no) access\b/, example: 'You have no access' },
      { pattern: /invalid permissions/, example: 'Invalid permissions' },
      { pattern: /not (?:authori[sz]ed|permitted|allowed) (?:to|for|on)/, example: 'Not allowed to edit this page' },
      { pattern: /unauthori[sz]ed (?:operation|access)/, example: 'UnauthorizedOperation' },
      { pattern: /not in channel/, example: 'not_in_channel' },
      { pattern: /not a member(?! of$)/m, example: 'The bot is not a member' },
      { pattern: /admin (?:rights|access|consent|required)/, example: 'Admin required' },
      { pattern: /forbidden by/, example: 'Forbidden by policy' },
      {
        pattern: /(?:need to have|requires?|must have|needs?) (?:\w+ ){1,2}access\b/,
        example: 'You need write access',
      },
      { pattern: /must be an? (?:admin|owner|member)/, example: 'HTTP 403: You must be an admin' },
      {
        pattern: /only (?:the )?(?:\w+ )?(?:admins?|administrators?|owners?) (?:can|may)/,
        example: 'Only owners can invite',
      },
      { pattern: /protected (?:cell|branch|range)/, example: 'You are editing a protected cell' },
      { pattern: /(?:have no|not enough) rights/, example: 'You have no rights to post' },
      { pattern: /bot cannot (?:initiate|send)/, example: "The bot can't initiate a conversation" },
      { pattern: /restricted action/, example: 'restricted_action' },
      {
        pattern: /(?:action|operation|request|access) (?:is )?not (?:allowed|permitted)/,
        example: 'This operation is not allowed',
      },
      { pattern: /cannot send messages to/, example: 'Cannot send messages to this user' },
      {
        pattern: /\b(?:requires?|needs?|lacks?|missing)\b.{0,160}\bpermissions?\b/,
        example: 'Requires one of the Mail.Read or Mail.Send permissions',
      },
      { pattern: /permission\S{0,3} must be granted/, example: 'The permission must be granted first' },
      {
        pattern: /requires an? (?:user|bot|page|admin|app) (?:access )?token/,
        example: 'This call requires a user token',
      },
    ],
  },
  {
    id: 'auth.refused',
    category: 'auth_denied',
    general: true,
    status: [NO_STATUS, 400],
    text: [
      { pattern: /\bforbidden\b/, example: 'Forbidden' },
      { pattern: /authentication (?:failed|failure|unsuccessful|error|required)/, example: 'Authentication failed' },
      { pattern: /(?:could not|failed to|unable to) auth(?:enticate)?\b/, example: 'Unable to authenticate' },
      { pattern: /invalid credentials/, example: 'Invalid credentials' },
      { pattern: /not authori[sz]ed/, example: 'Not authorized' },
      {
        pattern:
          /(?:token|key|credential|password)s? (?:is|are) (?:no longer|not) (?:accepted|valid|supported|authorized)/,
        example: 'Passwords are no longer accepted',
      },
      { pattern: /\baadsts\d/, example: 'AADSTS50076' },
    ],
    unless: [{ pattern: /forbidden (?:char|value|word)/, example: 'The name has a forbidden character' }],
  },
  {
    id: 'auth.unauthenticated',
    category: 'auth_expired',
    status: [NO_STATUS],
    text: [
      { pattern: /\bunauthori[sz]ed\b/, example: 'Unauthorized' },
      { pattern: /\bunauthenticated\b/, example: '16 UNAUTHENTICATED' },
    ],
    guess: true,
  },
];
