import type { Rule } from '../rule.js';
import { inOrder, type Wording } from '../wording.js';
import { NOT_AN_OUTAGE } from './statuses.js';

const A_LIMIT: readonly Wording[] = [
  { pattern: /limit/, example: 'The limit is 900 calls/day' },
  { pattern: /quota/, example: 'The quota is 900 calls/day' },
  { pattern: /exceed/, example: 'Exceeded 900 calls/day' },
  { pattern: /too (?:many|much)/, example: 'Too many calls per second' },
  { pattern: /throttl/, example: 'Throttled at 10/sec' },
  { pattern: /allowance/, example: 'The allowance is 900 calls/day' },
  { pattern: /exhausted/, example: 'Exhausted 900 calls/day' },
  { pattern: /reached/, example: 'Reached 10/sec' },
  { pattern: /maximum/, example: 'The maximum is 10/sec' },
];

/** What sets a rate limit apart from a spent quota is how soon it renews, whatever the service calls it. */
export const LIMIT_RULES: readonly Rule[] = [
  {
    id: 'limit.request-can-never-fit',
    category: 'validation',
    text: [
      { pattern: /request too large for/, example: 'Request too large for this model' },
      { pattern: /max cost exceeded/, example: 'MAX_COST_EXCEEDED' },
      { pattern: /exceeds the single query max cost/, example: 'The cost exceeds the single query max cost' },
      { pattern: /exceeds max complexity/, example: 'The query exceeds max complexity' },
    ],
  },
  {
    id: 'quota.long-window',
    category: 'quota_exhausted',
    text: [
      {
        pattern: /\b(?:daily|monthly|weekly|annual|24 hours?)\b.{0,40}(?:limit|quota|allowance|cap\b|credits)/,
        example: 'Daily sending limit reached',
      },
      {
        pattern: inOrder(
          /(?:limit|quota|exceed|maximum|too many|too much|allowance).{0,120}/,
          /\b(?:per|one|a|this|the|each|current) /,
          /(?:day|month|billing (?:period|cycle))\b/,
        ),
        example: 'The limit is 500 emails per day',
      },
      {
        pattern: /\bper (?:day|month)\b.{0,60}(?:limit|quota|exceeded|free tier)/,
        example: 'Requests per day: quota spent',
      },
      { pattern: /(?:limit|quota)\b.{0,30}\b(?:today|daily|monthly)\b/, example: 'You are at your limit for today' },
      { pattern: /^(?:daily|day)$/m, example: '{"error": "Limit reached", "policy": "DAILY"}' },
      { pattern: /(?:calls|requests|tokens|messages) ?\/ ?(?:day|month)\b/, example: 'Exceeded 1000 calls/day' },
      { pattern: /total requests limit exceeded/, example: 'TotalRequests Limit exceeded' },
      { pattern: /\blimit: 0\b/, example: 'Quota for this model, limit: 0' },
    ],
    also: A_LIMIT,
    unless: [
      { pattern: /unauthenticated use/, example: 'Daily limit for unauthenticated use exceeded' },
      { pattern: /expected type|must be an? (?:string|integer|number)/, example: 'daily_limit must be a string' },
    ],
  },
  {
    id: 'rate.short-window',
    category: 'rate_limit',
    text: [
      { pattern: /\bper[ -](?:\d+ )?(?:sec|second|min|minute|hour)s?\b/, example: 'The limit is 60 calls per minute' },
      { pattern: /\b(?:secondly|minutely|hourly|[rt]pm|qps)\b/, example: 'Hourly limit reached' },
      { pattern: /\d ?\/ ?(?:sec|min)\b/, example: 'Exceeded 10/sec' },
      { pattern: /concurren(?:t|cy)\b.{0,40}(?:limit|exceeded)/, example: 'Concurrency limit reached' },
      { pattern: /too many (?:concurrent|simultaneous|parallel)/, example: 'Too many simultaneous uploads' },
      { pattern: /in a short (?:time|period|amount)/, example: 'Too many changes in a short time' },
      {
        pattern: /(?:max|maximum|exceeded|limit)\b.{0,30}\bconcurren(?:t|cy)/,
        example: 'Maximum of 5 concurrent jobs',
      },
    ],
    also: A_LIMIT,
    unless: [{ pattern: /must be (?:less|greater|between|at)/, example: 'The limit per minute must be less than 100' }],
  },
  {
    id: 'quota.billing',
    category: 'quota_exhausted',
    text: [
      { pattern: /insufficient (?:\w+ )?(?:quota|credits?|balance|funds)/, example: 'insufficient_quota' },
      {
        pattern: /(?:not enough|out of|no (?:more |remaining )?|requires more) ?(?:\w+ )?(?:credits|funds|balance)\b/,
        example: 'You are out of credits',
      },
      {
        pattern: /(?:credits?|balance)\b.{0,30}(?:too low|exceeded|exhausted|depleted|insufficient|used up|run out)/,
        example: 'Your balance is too low',
      },
      { pattern: /(?:used|consumed) all\b.{0,30}credits/, example: 'You have used all 500 credits' },
      { pattern: /\btop up\b/, example: 'Top up to keep sending' },
      { pattern: /exceeded your current quota/, example: 'You exceeded your current quota' },
      {
        pattern: /(?:billing|spend(?:ing)?|budget|plan|tier|trial|subscription|\bkey) (?:hard )?(?:limits?|cap)\b/,
        example: 'Spending limit reached',
      },
      { pattern: /budget (?:has been )?exceeded/, example: 'The budget has been exceeded' },
      { pattern: /payment required/, example: 'PAYMENT_REQUIRED' },
      { pattern: /(?:past|over) ?due (?:invoice|payment|balance)/, example: 'You have an overdue invoice' },
      { pattern: /unpaid (?:invoice|bill|balance)/, example: 'Settle your unpaid bill' },
      { pattern: /outstanding (?:balance|invoice)/, example: 'There is an outstanding balance' },
      { pattern: /billing not active/, example: 'billing_not_active' },
      { pattern: /delinquent/, example: 'The account is delinquent' },
      {
        pattern: /(?:trial|subscription|plan|licen[sc]e)(?: period)? (?:has |is )?(?:ended|expired|lapsed)/,
        example: 'Your trial has ended',
      },
      {
        pattern: /(?:reached|exceeded)\b.{0,40}\b(?:usage limits?|included|free tier)/,
        example: 'You have reached the end of the free tier',
      },
      { pattern: /storage (?:quota|limit)/, example: 'Storage limit reached' },
      { pattern: /over (?:your )?(?:space )?quota/, example: 'You are over your space quota' },
      { pattern: /insufficient storage quota/, example: 'Insufficient storage quota' },
      { pattern: /usage cap exceeded/, example: 'UsageCapExceeded' },
      { pattern: /execution limit reached/, example: 'Execution limit reached' },
      { pattern: /check your billing/, example: 'Check your billing details' },
      { pattern: /billing (?:problem|issue|failure)/, example: 'There is a billing problem' },
      {
        pattern: /payments? (?:has |have )?failed.{0,60}(?:account|limit)/,
        example: 'Recent payments have failed on this account',
      },
      { pattern: /used (?:up )?all (?:of )?(?:its|your|the)\b/, example: 'The team has used all of its minutes' },
      { pattern: /upgrade to continue/, example: 'Upgrade to continue' },
      { pattern: /(?:run|ran|running) out of (?!time|memory|space|disk|retries)/, example: 'You ran out of searches' },
      {
        pattern: /not have (?:any|enough|sufficient) (?:\w+ )?(?:credits?|balance|funds)/,
        example: 'You do not have enough credits',
      },
      { pattern: /(?:purchase|buy|add) (?:more |additional )?credits/, example: 'Buy more credits' },
      { pattern: /\brecharge\b/, example: 'Recharge to go on' },
      { pattern: /余额不足/, example: '账户余额不足' },
      { pattern: /欠费/, example: '账户已欠费' },
      { pattern: /unavailable shop/, example: 'Unavailable Shop' },
      { pattern: /plan does not (?:include|allow|support)/, example: 'Your plan does not include exports' },
    ],
    unless: [
      { pattern: /mailbox/, example: 'The mailbox is over quota' },
      { pattern: /recipient/, example: 'The recipient is over quota' },
      { pattern: /inbox/, example: 'The inbox is over quota' },
      { pattern: /email account that you tried/, example: 'The email account that you tried is over quota' },
      { pattern: /not have storage quota/, example: 'Service accounts do not have storage quota' },
    ],
  },
  {
    id: 'rate.throttled',
    category: 'rate_limit',
    text: [
      { pattern: /\brate ?limit/, example: 'RateLimitError' },
      { pattern: /\bthrottl/, example: 'The call was throttled' },
      { pattern: /too many (?:\w+ ){0,2}(?:requests|calls|attempts)/, example: 'Too many login attempts' },
      { pattern: /\bslow ?down\b/, example: 'SlowDown' },
      { pattern: /\brate (?:\w+ )?exceeded/, example: 'Rate exceeded' },
      { pattern: /spike arrest/, example: 'Spike arrest violation' },
      { pattern: /too (?:quickly|fast|frequent|often|rapidly)/, example: 'You are posting too quickly' },
      { pattern: /flood (?:control|wait)/, example: 'Flood control is on' },
      { pattern: /abuse detection/, example: 'Abuse detection was triggered' },
      { pattern: /request rate/, example: 'Request rate is large' },
      { pattern: /exceeded\b.{0,20}\brate\b/, example: 'Exceeded the allowed rate' },
      { pattern: /unusual rate/, example: 'We saw an unusual rate of mail' },
      {
        pattern: /(?:request|call|api|query|burst) limit (?:\w+ ){0,2}(?:reached|exceeded)/,
        example: 'Burst limit reached',
      },
      { pattern: /over query limit/, example: 'OVER_QUERY_LIMIT' },
      { pattern: /throughput exceeded/, example: 'ThroughputExceeded' },
      { pattern: /complexity budget/, example: 'Complexity budget spent' },
      { pattern: /at a rate that/, example: 'The user receives mail at a rate that prevents delivery' },
      { pattern: /\berror(?: code)?:? 1015\b/, example: 'error code: 1015' },
      {
        pattern: /(?:reduc|lower|decreas)(?:e|ing) (?:the |your )?(?:\w+ )?rate\b/,
        example: 'Reduce your sending rate',
      },
      {
        pattern: /\btoo (?:many|much)\b.{0,60}(?:please wait|wait (?:a|before|for)|try again (?:in|later|after))/,
        example: 'Too much traffic, please wait',
      },
      { pattern: /\bwait of \d+ seconds/, example: 'A wait of 30 seconds is required' },
      { pattern: /usage limits exceeded/, example: 'Usage limits exceeded' },
      {
        pattern: /reached (?:its|your|the) (?:\w+ )?limit.{0,40}(?:try again|retry|wait)/,
        example: 'The app reached its limit, try again soon',
      },
      {
        pattern: /provisioned throughput\b.{0,40}exceeded/,
        example: 'The provisioned throughput of the table was exceeded',
      },
      { pattern: /\blimit how often/, example: 'We limit how often you can post' },
      {
        pattern: /max(?:imum)? number of (?:\w+ )?(?:requests|calls)\b.{0,30}(?:reached|exceeded)/,
        example: 'Maximum number of calls reached',
      },
      {
        pattern: /only (?:\w+ ){1,3}(?:after|every) \d+ (?:seconds|minutes)/,
        example: 'You can only ask again after 60 seconds',
      },
    ],
    unless: [
      { pattern: /rate limit\w* (?:must|should|is required|is invalid)/, example: 'rate_limit must be a number' },
    ],
  },
  {
    id: 'rate.status',
    category: 'rate_limit',
    status: [420, 429, 430],
    unless: [
      { pattern: /lock timeout/, example: 'HTTP 429: lock_timeout' },
      { pattern: /overloaded/, example: 'HTTP 429: The engine is overloaded' },
      { pattern: /capacity/, example: 'HTTP 429: We are at capacity' },
    ],
  },
  { id: 'rate.none-remaining', category: 'rate_limit', status: [403], header: ['x-ratelimit-remaining', /^0$/] },
  {
    id: 'quota.exceeded',
    category: 'quota_exhausted',
    status: NOT_AN_OUTAGE,
    text: [
      { pattern: /quota\b.{0,40}(?:exceeded|reached|exhausted|used)/, example: 'Quota exceeded' },
      { pattern: /(?:exceed|reached|exhausted|out of|hit).{0,40}\bquota/, example: 'You hit the upload quota' },
      { pattern: /usage limit\b/, example: 'Over the usage limit' },
      { pattern: /upgrade (?:your |to a )?(?:\w+ )?(?:plan|account|subscription)/, example: 'Upgrade your plan' },
      {
        pattern: /(?:reached|hit)\b.{0,20}\b(?:limit|maximum number) (?:of|for|on)\b/,
        example: 'You have reached the limit of 10 projects',
      },
      { pattern: /above the limit of \d+ cells/, example: 'The workbook would be above the limit of 10000000 cells' },
      {
        pattern: inOrder(
          /(?:too many|maximum number of|limit of)/,
          / (?:\w+ ){1,2}(?:in|per|for) (?:the |this |your )?/,
          /(?:table|base|account|workspace|organi[sz]ation|plan)\b/,
        ),
        example: 'Too many records in this base',
      },
    ],
    unless: [
      { pattern: /mailbox/, example: 'Mailbox quota exceeded' },
      { pattern: /recipient/, example: 'Recipient quota exceeded' },
      { pattern: /inbox/, example: 'Inbox quota exceeded' },
      { pattern: /retries/, example: 'Reached the maximum number of retries' },
      { pattern: /redirects/, example: 'Reached the maximum number of redirects' },
    ],
  },
  {
    id: 'rate.resource-exhausted',
    category: 'rate_limit',
    text: [{ pattern: /resource (?:has been )?exhausted/, example: 'RESOURCE_EXHAUSTED' }],
    unless: [
      { pattern: /larger than max/, example: 'RESOURCE_EXHAUSTED: the message is larger than max' },
      { pattern: /\b(?:size|too large|too big)\b/, example: 'RESOURCE_EXHAUSTED: the metadata is too large' },
    ],
  },
  { id: 'rate.retry-after', category: 'rate_limit', status: [403], header: ['retry-after', /./] },
];
