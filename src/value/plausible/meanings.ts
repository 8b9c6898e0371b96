import type { Faker } from '@faker-js/faker'
import type { Scalar, Value } from '../value.js'

// What the names and formats of fields mean. In each table the first row that fits, and has the wanted style, decides.
// Users keep seeded answers and written samples in their tests, so a change to a row is a change to those.

type Make = (faker: Faker) => Value

/** A value in each style. `n` is 1, or more where the items of a list must differ. */
export interface Meaning {
  /** Tried on the owner's name and the field's, as in `user.first_name`. Only varied values see the owner. */
  names?: RegExp
  fixed?: Scalar | ((n: number) => Scalar)
  varied?: Scalar | Make
  placeholder?: Scalar | ((name: string) => Scalar)
}

export const between = (min: number, max: number) => (faker: Faker) => faker.number.int({ min, max })
const id = between(1, 999_999_999)
export const seconds = between(1_672_531_200, 1_735_689_599)
export const moment = (faker: Faker): string => new Date(1000 * seconds(faker)).toISOString().replace('.000', '')
export const price = (faker: Faker): string => faker.commerce.price({ max: 200 })

export const EMAIL: Meaning = {
  fixed: (n) => `user${n}@example.com`,
  varied: (faker) => faker.internet.exampleEmail().toLowerCase(),
}
export const LINK: Meaning = {
  fixed: (n) => `https://example.com/${n}`,
  varied: (faker) => `https://example.com/${faker.lorem.slug(2)}`,
}
export const UUID: Meaning = {
  fixed: (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`,
  varied: (faker) => faker.string.uuid(),
}
export const DATE_TIME: Meaning = { fixed: (n) => `${2023 + n}-01-31T12:00:00Z`, varied: moment }
export const DATE: Meaning = { fixed: (n) => `${2023 + n}-01-31`, varied: (faker) => moment(faker).slice(0, 10) }
export const UNIX_TIME: Meaning = { fixed: Date.UTC(2024, 0, 31, 12) / 1000, varied: seconds }
export const HOST: Meaning = { fixed: (n) => `host${n}.example.com` }
export const IPV4: Meaning = { fixed: (n) => `192.0.2.${n % 256}` }

const PEOPLE = 'user|person|author|customer|actor|member|employee|owner|contact|profile|viewer|human|character'

const TEXTS = {
  // A client that pages until the end has to get there.
  nextPage: { names: /page_?token|cursor/i, placeholder: '' },
  id: { names: /[._]id$/, fixed: '1', varied: (faker) => String(id(faker)) },
  email: { names: /email(_address)?$/, ...EMAIL },
  link: { names: /(ur[li]|link|href|website|avatar|image|photo)$/, ...LINK },
  uuid: { names: /[._][ug]uid$/, ...UUID },
  dateTime: { names: /_(at|on)$|[._](time|timestamp|created|updated)$/, ...DATE_TIME },
  date: { names: /[._]date$|birthday$/, ...DATE },
  firstName: { names: /(first|given)_?name$/, fixed: 'Alex', varied: (faker) => faker.person.firstName() },
  lastName: { names: /(last|family|sur)_?name$/, fixed: 'Example', varied: (faker) => faker.person.lastName() },
  login: {
    names: /[._](user_?name|login|handle|nickname)$/,
    fixed: 'user1',
    varied: (faker) => faker.internet.username().toLowerCase(),
  },
  person: {
    names: new RegExp(`(${PEOPLE}|full|display)[._]name$|\\.author$`),
    varied: (faker) => faker.person.fullName(),
  },
  product: { names: /(product|item)[._](name|title)$/, varied: (faker) => faker.commerce.productName() },
  company: { names: /(company|organi[sz]ation)([._]name)?$/, varied: (faker) => faker.company.name() },
  fileName: { names: /\.file_?name$/, fixed: 'file1.txt' },
  title: { names: /[._](name|title|label)$/, fixed: 'Example 1' },
  phone: {
    names: /phone(_number)?$/,
    fixed: '+12025550100',
    varied: (faker) => faker.phone.number({ style: 'international' }),
  },
  countryCode: { names: /country[._]code$/, fixed: 'US', varied: (faker) => faker.location.countryCode() },
  country: { names: /country([._]name)?$/, varied: (faker) => faker.location.country() },
  city: { names: /[._](city|location)$/, fixed: 'Springfield', varied: (faker) => faker.location.city() },
  street: {
    names: /[._](street|address)\d?$/,
    fixed: '1 Main Street',
    varied: (faker) => faker.location.streetAddress(),
  },
  zip: { names: /(zip|post(al)?)_?code$|\.zip$/, fixed: '10001', varied: (faker) => faker.location.zipCode() },
  currency: { names: /currency(_code)?$/, fixed: 'usd', varied: (faker) => faker.finance.currencyCode() },
  price: { names: /[._](price|amount|total)$/, fixed: '10.00', varied: price },
  gender: { names: /[._](gender|sex)$/, varied: (faker) => faker.person.sex() },
  color: { names: /colou?r$/, fixed: '#336699', varied: (faker) => faker.color.rgb() },
  locale: { names: /[._](locale|language)$/, fixed: 'en' },
  zone: { names: /[._]time_?zone$/, fixed: 'UTC' },
  ip: { names: /[._]ip(_address)?$/, ...IPV4 },
  host: { names: /[._](host|hostname|domain)$/, ...HOST },
  mediaType: { names: /\.(content|mime|media)_type$/, fixed: 'text/plain' },
  version: { names: /[._]version$/, fixed: '1.0.0' },
  sha: { names: /[._]sha1?$/, fixed: '0123456789'.repeat(4) },
  cardDigits: { names: /\.last_?4$/, fixed: '4242' },
  json: { names: /\.(arguments|json)$/, fixed: '{}' },
  base64: { names: /\.b64_|_(b64|base64)$/, fixed: btoa('bytes') },
  slug: { names: /slug$/, varied: (faker) => faker.lorem.slug(2) },
  token: { names: /[._](cursor|token|sku|code|key|hash)$/, varied: (faker) => faker.string.alphanumeric(12) },
  prose: {
    names: /[._](description|body|text|content|message|summary|bio|comment|note)$/,
    fixed: 'Some example text.',
    varied: (faker) => faker.lorem.sentence(),
  },
  other: {
    fixed: 'string',
    varied: (faker) => `${faker.word.adjective()} ${faker.word.noun()}`,
    placeholder: (name) => name,
  },
} satisfies Record<string, Meaning>

const NUMBERS = {
  age: { names: /[._]age$/, varied: between(18, 80) },
  year: { names: /year$/, fixed: 2030, varied: between(1990, 2024) },
  few: { names: /[._](rating|stars|quantity)$/, varied: between(1, 5) },
  latitude: { names: /[._]lat(itude)?$/, varied: between(-80, 80) },
  unixTime: { names: /_at$|\..*timestamp/, ...UNIX_TIME },
  start: { names: /[._](index|offset)$/, fixed: 0 },
  pageSize: { names: /\.(limit|per_page|page_size|max_results)$/, fixed: 20 },
  lifetime: { names: /\.expires_in$/, fixed: 3600 },
  other: { fixed: 1, placeholder: 1 },
} satisfies Record<string, Meaning>

const TROUBLES = 'deleted|archived|disabled|suspended|locked|blocked|expired|failed|errors?|flagged|delinquent|livemode'

export const BY_NAME = {
  text: TEXTS,
  integer: { id: { names: /[._]id$/, varied: id }, ...NUMBERS, any: { varied: between(1, 100) } },
  float: { ...NUMBERS, any: { varied: (faker) => faker.number.float({ min: 1, max: 100, fractionDigits: 2 }) } },
  boolean: {
    hasMore: { names: /\.has_(next|previous|more)/, varied: false },
    success: { names: /\.(ok|success(ful)?)$/, varied: true },
    // A client takes these for a sign that something is wrong or gone.
    trouble: { names: new RegExp(`\\.(is_|has_)?(${TROUBLES})$`), fixed: false },
    other: { fixed: true, varied: (faker) => faker.datatype.boolean(), placeholder: false },
  },
} satisfies Record<string, Record<string, Meaning>>

/** The meanings that fixed samples know by other names than varied values do. */
export const FIXED_NAMES: Partial<Record<string, RegExp>> = {
  email: /[._]e?_?mail(_address)?$/,
  link: /[._](url|uri|href|link|website|homepage)$/,
  dateTime: /[._](at|timestamp|date_?time)$|\.(created|updated|modified)(_on|_time)?$/,
  date: /[._](date|birthday)$|\.date_/,
  firstName: /\.(first|given)_name$/,
  lastName: /\.((last|family)_|sur)name$/,
  login: /\.(user_?name|login)$/,
  phone: /[._](phone|mobile)(_number)?$/,
  countryCode: /[._]country(_code)?$/,
  city: /[._]city$/,
  street: /\.(street|(address_)?line_?1)$/,
  zip: /[._](zip|postal)(_code)?$/,
  currency: /[._]currency(_code)?$/,
  price: /[._](amount|price|balance|decimal)$/,
  color: /[._]colou?r$/,
  prose: /\.(text|content|delta|transcript|message|description|summary)$/,
  year: /[._]year$/,
  unixTime: /[._](at|timestamp)$|\.(created|updated)$/,
} satisfies Partial<Record<keyof typeof TEXTS | keyof typeof NUMBERS, RegExp>>

export type Rows = [RegExp, Meaning][]

/** JSON Schema's `format`. */
export const TEXT_FORMATS: Rows = [
  [/^((iso-)?date-?time|google-datetime)$/, DATE_TIME],
  [/^date$/, DATE],
  [/email$/, EMAIL],
  [/hostname$/, HOST],
  [/^(url|[ui]ri(-.*)?)$/, LINK],
  [/^[ug]uid$/, UUID],
  [/^ipv4$/, IPV4],
  [/^ipv6$/, { fixed: (n) => `2001:db8::${n}` }],
  [/^(iso-)?time$/, { fixed: (n) => `12:${String((n - 1) % 60).padStart(2, '0')}:00Z` }],
  [/^duration$/, { fixed: (n) => `P${n}D` }],
  [/^google-duration$/, { fixed: (n) => `${n}s` }],
  [/^(byte|base64)$/, { fixed: (n) => btoa(`bytes${n}`) }],
  [/^(decimal\d*|double|float|number|money)$/, { fixed: (n) => `${n}0.5` }],
  [/^(u?int(eger)?\d*|s?fixed\d+|long|bigint)([-_]string)?$/, { fixed: String }],
  [/^(date-time-rfc1123|http-date)$/, { fixed: (n) => new Date(Date.UTC(2023 + n, 0, 31, 12)).toUTCString() }],
  [/^json-pointer$/, { fixed: (n) => `/items/${n}` }],
  [/^relative-json-pointer$/, { fixed: (n) => `0/items/${n}` }],
]

export const NUMBER_FORMATS: Rows = [[/^unix-?time/, UNIX_TIME]]
