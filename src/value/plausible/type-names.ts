import type { Faker } from '@faker-js/faker'
import {
  BY_NAME,
  between,
  DATE,
  DATE_TIME,
  EMAIL,
  HOST,
  IPV4,
  LINK,
  type Meaning,
  moment,
  price,
  type Rows,
  seconds,
  UNIX_TIME,
  UUID,
} from './meanings.js'

// What the scalar types that schemas define for themselves mean. A change to a row changes users' seeded answers.

const { text } = BY_NAME
const varied = (make: Meaning['varied']): Meaning => ({ varied: make })
const clock = (faker: Faker): string => moment(faker).slice(11, 19)
const whole = between(1, 1000)
const fraction = (faker: Faker): number => Number(price(faker))
const hex = (length: number) => (faker: Faker) => faker.string.hexadecimal({ length, casing: 'lower', prefix: '' })
const letters = (faker: Faker, length: number): string => faker.string.alphanumeric({ length, casing: 'lower' })
const rgb = (faker: Faker): string => faker.color.rgb({ format: 'decimal' }).join(', ')
const hsl = (faker: Faker): string => `${between(0, 359)(faker)}, ${between(0, 100)(faker)}%, 50%`
const base64url = (value: object): string => btoa(JSON.stringify(value)).replace(/=+$/, '')

/** By the type's name in snake case. The first row that fits decides. */
export const TYPE_NAMES: Rows = [
  [/^_(text|varchar)$/, varied((faker) => [faker.word.noun()])],
  [/^_uuid$/, varied((faker) => [faker.string.uuid()])],
  [/^_int\d$/, varied((faker) => [whole(faker)])],

  [/(unix|epoch|timestamp|time).*_(ms|milli(s|seconds)?)$/, varied((faker) => 1000 * seconds(faker))],
  [/(^|_)(unix|epoch|posix)(_?(date|time|timestamp|seconds))*$/, UNIX_TIME],
  [/(local|naive|plain)_date_?time|date_?time_without/, varied((faker) => moment(faker).slice(0, -1))],
  [/date_?time|timestamp_?tz|instant|(git_|iso|rfc).*timestamp|timestamp_(iso|rfc|string|with_)/, DATE_TIME],
  [/^(iso_?8601|rfc_?3339)$/, DATE_TIME],
  [/timestamp/, UNIX_TIME],
  [/(^|_)date(_only|_string)?$/, DATE],
  [/^(local|local_end|aws|naive|plain)_time$|^time_(of_day|only|without)/, varied(clock)],
  [/^(offset_time|timetz)$/, varied((faker) => `${clock(faker)}Z`)],
  [/time$/, DATE_TIME],
  [/(^|_)(duration|time_span)$/, varied((faker) => `PT${between(1, 59)(faker)}M`)],
  [/^interval$/, varied(clock)],
  [/(utc|zone)_offset$/, varied((faker) => `+0${between(0, 9)(faker)}:00`)],
  [/time_?zone$|^zone_id$/, varied((faker) => faker.helpers.arrayElement(['UTC', 'Europe/Berlin', 'Asia/Tokyo']))],
  [/^(minute|hour|day|month)s?$/, varied(between(1, 12))],
  [/^year$/, BY_NAME.integer.year],

  [/ur[li]$/, LINK],
  [/[ug]uid/, UUID],
  [/email/, EMAIL],
  [/phone(_number)?$/, text.phone],
  [/^(host_?name|domain(_name)?)$/, HOST],
  [/^i_?pv6/, varied((faker) => `2001:db8::${hex(4)(faker)}`)],
  [/^((aws)?ip(_address)?|i_?pv4(_address)?|inet)$/, IPV4],
  [/^cidr$/, varied('192.0.2.0/24')],
  [/^mac(_?addr(ess)?)?$/, varied((faker) => faker.internet.mac())],
  [/^port$/, varied(between(1024, 65_535))],

  [/json_?(string|text)|(string|stringified|serialized)_json|^aws_?json$/, varied('{}')],
  [
    /^geo_?json$|^(geometry|geography)$/,
    varied((faker) => ({ type: 'Point', coordinates: [faker.location.longitude(), faker.location.latitude()] })),
  ],
  [/json|^(map|object|any|metadata|generic_scalar|hstore|dict(ionary)?)$/, varied(() => ({}))],
  [/^void$/, varied(() => null)],

  [/^(negative|non_positive)_(int|long)/, varied((faker) => -whole(faker))],
  [/^(negative|non_positive)_(float|decimal)/, varied((faker) => -fraction(faker) || -1)],
  [/^unsigned_int64$|(int(eger|\d+)?|long)_string$/, varied((faker) => String(whole(faker)))],
  [/decimal(?<!hexadecimal|dewey_decimal)|money/, varied(price)],
  [/float|double|numeric(?<!alpha_?numeric)|^(real|number|weight_scalar)$/, varied(fraction)],
  [/(^|_|big|small|tiny|^u)int(eger|_?\d+)?$|long$|^(short|[iu]\d+)$/, varied(whole)],
  [/^latitude$/, varied((faker) => faker.location.latitude())],
  [/^longitude$/, varied((faker) => faker.location.longitude())],

  [/html/, varied((faker) => `<p>${faker.lorem.sentence()}</p>`)],
  [/base_?64|^(bytes|byte_array|binary|blob)$/, varied((faker) => btoa(letters(faker, 12)))],
  [/^bytea$/, varied((faker) => `\\x${hex(16)(faker)}`)],
  [/^(byte|hex(adecimal)?)$/, varied(hex(16))],
  [/^(hex_)?colou?r(_code|_hex)?$/, text.color],
  [/^rgb$/, varied((faker) => `rgb(${rgb(faker)})`)],
  [/^rgba$/, varied((faker) => `rgba(${rgb(faker)}, 0.5)`)],
  [/^hsl$/, varied((faker) => `hsl(${hsl(faker)})`)],
  [/^hsla$/, varied((faker) => `hsla(${hsl(faker)}, 0.5)`)],

  [/git_object/, varied((faker) => faker.git.commitSha())],
  [/^git_refname$/, varied((faker) => `refs/heads/${faker.lorem.slug(2)}`)],
  [/^git_ssh_remote$/, varied((faker) => `git@example.com:${faker.lorem.word()}/${faker.lorem.word()}.git`)],
  [/^sem_?ver$/, varied((faker) => faker.system.semver())],
  [/^((mongo|bson)_(object_)?|object_)id$/, varied(hex(24))],
  [/^cuid_?2?$/, varied((faker) => `c${letters(faker, 24)}`)],
  [/^ulid$/, varied((faker) => `01H${hex(23)(faker).toUpperCase()}`)],
  [/^did$/, varied((faker) => `did:example:${letters(faker, 16)}`)],
  [/^arn$/, varied((faker) => `arn:aws:events:us-east-1:123456789012:event-bus/${faker.lorem.slug(2)}`)],
  [
    /^jwt$/,
    varied((faker) => `${base64url({ alg: 'HS256' })}.${base64url({ sub: `${whole(faker)}` })}.${hex(43)(faker)}`),
  ],

  [/^country_code$/, text.countryCode],
  [/^country_name$/, varied((faker) => faker.helpers.arrayElement(['Canada', 'France', 'Japan', 'Kenya']))],
  [/^(postal|zip)_code$/, text.zip],
  [/^(locale|language_code)$/, text.locale],
  [/^us_currency$/, varied((faker) => `$${price(faker)}`)],
  [/^currency(_code)?$/, text.currency],
  [/^iban$/, varied((faker) => faker.finance.iban({ countryCode: 'DE' }))],
  [/^account_number$/, varied((faker) => faker.finance.accountNumber())],
  [/^routing_number$/, varied((faker) => faker.finance.routingNumber())],
  [/^isbn$/, varied((faker) => faker.commerce.isbn())],
  [/^lcc_subclass$/, varied('QA')],
  [/^ipc_patent$/, varied('G06F 12/803')],
  [/^sessn$/, varied('191212121212')],
  [/^dewey_decimal$/, varied((faker) => `${between(100, 999)(faker)}.${between(1, 99)(faker)}`)],
]

/** Names that schemas use in several senses, each with what a description says, and a name that has only that sense. */
const SENSES: [name: RegExp, description: RegExp, plainName: string][] = [
  // Hasura writes PostgreSQL's types in lower case, and does not describe them.
  [/^timestamp$/, /^$/, 'LocalDateTime'],
  [/^time$/, /^$/, 'LocalTime'],
  [
    /^Time$/,
    /^(an? )?time (string|of day)|^(?!.*(date|\d{4}-\d\d)).*(time of (the )?day|\d\d:\d\d:\d\d)/is,
    'OffsetTime',
  ],
  [/^(timestamp|date|date_?time|time)$/i, /^(?!.*(iso|rfc)).*milliseconds (since|from)/is, 'UnixMillis'],
  [/^(timestamp|date|date_?time|time)$/i, /^(?!.*(iso|rfc)).*(seconds (since|from)|unix time)/is, 'UnixTime'],
  [/timestamp$/i, /^(?!.*(unix|epoch)).*(iso.?8601|rfc.?3339|date-?time)/is, 'DateTime'],
  [/^(big_?int(eger)?|long|u?int64)$/i, /(encoded|serialized|represented) as (a )?string/i, 'IntString'],
  [/^(Positive)?Decimal$/, /as a float|decimal scalar implementation/i, 'Float'],
  [/^JSON$/i, /json(-| )(encoded |formatted )?string|(encoded|serialized) as a string/i, 'JSONString'],
]

/** The name to look a type up by, given what its schema says about it. */
export function plainTypeName(name: string, description: string): string {
  return SENSES.find(([named, described]) => named.test(name) && described.test(description))?.[2] ?? name
}
