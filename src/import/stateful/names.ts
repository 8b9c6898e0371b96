import pluralize from 'pluralize'
import { keepingRecent } from '../../value/recent.js'
import { wordsOf } from '../../value/words.js'

// What the names in an API say. Each pattern is for a name as `wordsOf` spells it.

export const OWN_ID = /^(id|[gsu]id|[gu]uid|pk|identifier)$/
export const ANY_ID = /(^|_)(id|[gsu]id|[gu]uid|pk|identifier)$/
export const PASSWORD = /(^|_)(password|passwd|passphrase|pwd)(_confirm\w*)?$|^pass$/
export const TOKEN = /^((access|auth|api|session|id|bearer)_?)?token$|^(jwt|api_key)$/
export const AUTHOR = /^(author|user|owner|creator|created_by|sender)$/
export const TITLE = /^(title|name|subject|headline|label|display_name)$/
export const STATE = /^(status|state)$/
export const CREATED =
  /^((date|time)_)?(created|creation|inserted|added|create)(_(at|on|date|time|timestamp|date_time|utc))*$/
export const UPDATED =
  /^((date|time|last)_)*(updated|modified|changed|edited|update|modification)(_(at|on|date|time|timestamp|date_time|utc))*$/

/** The last step of a path that says what is done, where the method does not. */
export const VERBS = {
  create: /^(create|add|new|register|sign_?up)$/,
  list: /^(list|all|index|search|find(_by_\w+)?|query|feed|filter)$/,
  update: /^(update|edit|modify)$/,
  delete: /^(delete|remove|destroy)$/,
  login: /^(log_?in|sign_?in|sessions?|tokens?|auth|authenticate|authentication)$/,
  me: /^(me|self|current|current_user|whoami|user|profile|account)$/,
}

/** `lineItems` and `line-item` both give `line_item`. */
export const nounOf = keepingRecent(5000, (name) =>
  wordsOf(name).replace(/[a-z]+$/, (word) => pluralize.singular(word)),
)

export function pluralOf(name: string): string {
  return wordsOf(name).replace(/[a-z]+$/, (word) => pluralize.plural(word))
}

export function isPlural(name: string): boolean {
  return nounOf(name) !== wordsOf(name)
}

/** The first of these names that one of the patterns fits, the patterns in their order. */
export function firstLike(names: Iterable<string>, ...patterns: (RegExp | string)[]): string | undefined {
  const all = [...names].map((name) => ({ name, words: wordsOf(name) }))
  for (const pattern of patterns) {
    const found = all.find(({ words }) => (typeof pattern === 'string' ? words === pattern : pattern.test(words)))
    if (found) return found.name
  }
  return undefined
}

/** The status that an action leads to, where no `enum` says how it is spelled. */
export const RESULTS: Partial<Record<string, string>> = {
  activate: 'active',
  approve: 'approved',
  archive: 'archived',
  cancel: 'cancelled',
  close: 'closed',
  complete: 'completed',
  finalize: 'open',
  pause: 'paused',
  pay: 'paid',
  publish: 'published',
  reject: 'rejected',
  reopen: 'open',
  resolve: 'resolved',
  resume: 'active',
  send: 'sent',
  ship: 'shipped',
  unarchive: 'active',
  unpause: 'active',
  unpublish: 'draft',
}
