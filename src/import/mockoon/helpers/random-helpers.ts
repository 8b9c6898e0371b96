import { jsonIn } from '../../../value/parse-json.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import { type Code, call, literal } from '../../conversion/template-code.js'
import { type HelperTranslation, renamed } from '../../conversion/template-translation.js'
import { unsupported } from '../../conversion/unsupported.js'

const FAKED = {
  boolean: 'datatype.boolean',
  title: 'person.prefix',
  firstName: 'person.firstName',
  lastName: 'person.lastName',
  company: 'company.name',
  domain: 'internet.domainName',
  tld: 'internet.domainSuffix',
  email: 'internet.email',
  street: 'location.streetAddress',
  city: 'location.city',
  country: 'location.country',
  countryCode: 'location.countryCode',
  zipcode: 'location.zipCode',
  postcode: 'location.zipCode',
  lat: 'location.latitude',
  long: 'location.longitude',
  phone: 'phone.number',
  color: 'color.human',
  hexColor: 'color.rgb',
  ipv4: 'internet.ipv4',
  ipv6: 'internet.ipv6',
  lorem: 'lorem.sentence',
  objectId: 'database.mongodbObjectId',
}

/** Modules and generators that Faker has renamed. */
const OLD_GENERATORS = new Map(
  Object.entries({
    name: 'person',
    address: 'location',
    'address.cityName': 'location.city',
    'address.streetName': 'location.street',
    'commerce.color': 'color.human',
    'company.bs': 'company.buzzPhrase',
    'company.companyName': 'company.name',
    'datatype.datetime': 'date.anytime',
    'datatype.float': 'number.float',
    'datatype.number': 'number.int',
    'datatype.string': 'string.sample',
    'datatype.uuid': 'string.uuid',
    'finance.account': 'finance.accountNumber',
    'image.avatarLegacy': 'image.avatar',
    'image.image': 'image.url',
    'image.imageUrl': 'image.url',
    'image.urlPlaceholder': 'image.url',
    'internet.avatar': 'image.avatar',
    'internet.color': 'color.rgb',
    'internet.userName': 'internet.username',
    'name.findName': 'person.fullName',
    'phone.phoneNumber': 'phone.number',
    'random.alpha': 'string.alpha',
    'random.alphaNumeric': 'string.alphanumeric',
    'random.arrayElement': 'helpers.arrayElement',
    'random.boolean': 'datatype.boolean',
    'random.number': 'number.int',
    'random.numeric': 'string.numeric',
    'random.uuid': 'string.uuid',
    'random.word': 'lorem.word',
    'random.words': 'lorem.words',
  }),
)
const GIVES_DATE = /^date\.(anytime|between|birthdate|future|past|recent|soon)$/

function currentGenerator(name: string): string {
  return OLD_GENERATORS.get(name) ?? name.replace(/^\w+/, (module) => OLD_GENERATORS.get(module) ?? module)
}

/** Mockoon reads text in braces as a JavaScript object. */
function asOptions(code: Code): Code {
  if (!/^"\{.*\}"$/s.test(code)) return code
  const text = code
    .slice(1, -1)
    .replace(/\\"|'/g, '"')
    .replace(/([{,]\s*)(\w+)\s*:/g, '$1"$2":')
  return call('parseJson', literal(stringifyJson(jsonIn(text) ?? unsupported('its options cannot be read'))))
}

const fakedAs =
  (generator: string): HelperTranslation =>
  (foreign) =>
    call('faker', literal(generator), ...foreign.positional())

const ranged =
  (generator: string): HelperTranslation =>
  (foreign) =>
    call('faker', literal(generator), ...foreign.positional().map((code, index) => `${index ? 'max' : 'min'}=${code}`))

export const RANDOM_HELPERS: Record<string, HelperTranslation> = {
  ...Object.fromEntries(Object.entries(FAKED).map(([name, generator]) => [name, fakedAs(generator)])),
  guid: renamed('uuid'),
  uuid: renamed('uuid'),
  int: ranged('number.int'),
  float: ranged('number.float'),
  faker(foreign, translation) {
    const generator = currentGenerator(foreign.fixedText(0))
    if (generator === 'location.stateAbbr') return call('faker', '"location.state"', 'abbreviated=true')
    if (GIVES_DATE.test(generator)) translation.differs('a date from faker prints in ISO 8601, not as "Mon Jan 01 …"')
    return call('faker', literal(generator), ...foreign.positional().map(asOptions), ...foreign.named())
  },
  oneOf(foreign) {
    if (foreign.isLiteral(0) || foreign.count !== 2 || !foreign.isLiteral(1))
      return call('pick', ...foreign.positional().map((code) => code.replace(/^\(list ((?:"[^"]*" ?)+)\)$/, '$1')))
    const item = call('pick', foreign.code(0))
    return foreign.fixed(1) ? call('json', item) : item
  },
  someOf(foreign) {
    const items = call(
      'faker',
      '"helpers.arrayElements"',
      foreign.code(0),
      `min=${foreign.code(1)}`,
      `max=${foreign.code(2)}`,
    )
    return foreign.fixed(3) ? call('json', items) : items
  },
}
