import { didYouMean } from '../../value/nearest.js'
import type { Path } from '../../value/value.js'

/** What other tools call things, in lower case. */
const OTHER_NAMES = new Map(
  Object.entries({
    status: 'statuscode code httpstatus',
    path: 'url uri urlpath urlpattern urlpathpattern urlpathtemplate route endpoint',
    method: 'verb httpmethod methods',
    query: 'queryparameters queryparams querystring searchparams qs',
    condition: 'when if conditions rules requiredscenariostate requiredstate',
    delay: 'latency wait sleep fixeddelaymilliseconds delayms',
    json: 'jsonbody data payload bodypatterns',
    body: 'text content',
    file: 'bodyfilename bodyfile filepath',
    base64: 'base64body',
    proxy: 'proxybaseurl proxyto forward',
    webhooks: 'callback callbacks postserveactions',
    transitions: 'state set setstate newstate nextstate updatestate newscenariostate sets',
    times: 'once repeat',
    scope: 'scenarioname',
    name: 'id',
    request: 'req httprequest match predicates',
    response: 'res httpresponse reply respond',
  }).flatMap(([own, others]) => others.split(' ').map((other) => [other, own])),
)

const SECTIONS = new Map(
  Object.entries({
    request: 'method path query cookies',
    response: 'status json body file template delay fault transitions condition webhooks proxy times rehost',
  }).flatMap(([section, keys]) => keys.split(' ').map((key) => [key, section])),
)

/** Keys that are easily written on the wrong side of `proxy`. */
const UNDER_PROXY = ['patch', 'strip_prefix', 'rewrite']
const BESIDE_PROXY = ['rehost', 'delay', 'fault', 'transitions', 'condition', 'webhooks']

/** The shapes of the keys that other tools take as lists or as text. */
const EXAMPLES = new Map(
  Object.entries({
    responses:
      'give each a name, as in { default: …, missing: { condition: user == :missing, … } }. "times" makes a sequence',
    requests: 'give each a name, as in { default: …, admin: … }, or write a list of whole pairs',
    response: 'write it as { status: 200, json: … }. Several go under "responses", each with a name',
    request: 'write it as { method: GET, path: /users }',
    headers: 'write them as { Name: value }',
    transitions: 'write them as { key: value }',
    webhooks: 'write them as [{ url: … }]',
    imports: 'write them as [{ path: people.users.0, as: json }]',
  }),
)

/** What to do about an unknown key, as a suffix for the message. */
export function keyAdvice(key: string, at: Path, valid: string[]): string {
  const translated = OTHER_NAMES.get(key.toLowerCase().replace(/[_-]/g, ''))
  if (translated && valid.includes(translated)) return `; did you mean "${translated}"?`
  if (UNDER_PROXY.includes(key) && valid.includes('proxy') && valid.includes('status'))
    return `; it belongs under "proxy", as in proxy: { url: …, ${key}: … }`
  if (BESIDE_PROXY.includes(key) && at.at(-1) === 'proxy') return '; it belongs beside "proxy", not under it'
  const section = SECTIONS.get(translated ?? key)
  const spelled = translated ? `write "${translated}"` : 'it belongs'
  const isInOtherSection =
    section && at.length <= 2 && /^(request|response)s?$/.test(String(at[0])) && !String(at[0]).startsWith(section)
  if (section && (valid.includes(section) || isInOtherSection)) return `; ${spelled} under "${section}"`
  if (/^content[-_]?type$/i.test(key) && valid.includes('headers')) return '; write headers: { Content-Type: … }'
  if (at.at(-1) === 'body' && !key.startsWith('$'))
    return '; "body" matches text, and "json" matches the fields of a JSON body'
  return didYouMean(key, valid) || (valid.length > 0 ? `; the keys here are ${valid.join(', ')}` : '; none is expected')
}

/** What to do about a value of the wrong type, as a suffix for the message. */
export function typeAdvice(at: Path, actual: unknown): string {
  if (at.at(-1) === 'body' && typeof actual === 'object') return '; for a JSON body, use "json"'
  if (at.at(-1) === 'resource' && typeof actual === 'string') return `; write { from: ${actual} }`
  const [section] = at
  const example = at.length <= 3 && EXAMPLES.get(String(at.at(-1)))
  if (example && (at.length === 1 || !/^(request|response)s?$/.test(String(at.at(-1))))) return `; ${example}`
  const isVariant = at.length === 2 && (section === 'responses' || section === 'requests')
  return isVariant ? `; "${section}" holds named variants, so for just one use "${section.slice(0, -1)}"` : ''
}
