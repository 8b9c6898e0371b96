import type { Faker } from '@faker-js/faker'
import { loadOnDemand } from '../../system/load-on-demand.js'
import type { Random } from '../random.js'
import { RecentMap } from '../recent.js'
import type { Value } from '../value.js'
import { snakeCase, wordsOf } from '../words.js'
import { BY_NAME, FIXED_NAMES, type Meaning, NUMBER_FORMATS, type Rows, TEXT_FORMATS } from './meanings.js'
import { TYPE_NAMES } from './type-names.js'

export interface Field {
  name: string
  kind: keyof typeof BY_NAME
  /** What has the field, in the singular. The `name` of a user is not like that of a product. */
  owner?: string
  /** As in JSON Schema. One that is known counts for more than the name. */
  format?: string
  /** Of a scalar type such as `DateTime`. One that is known counts for more than the name and the kind. */
  typeName?: string
}

type Style = 'fixed' | 'varied' | 'placeholder'

const meanings = new RecentMap<Meaning>(10_000)

/**
 * A value that suits a field. With a source of randomness it is varied, and the same again for the same seed.
 * A fixed one is a sample that a client accepts. A placeholder is there to be edited.
 */
export function plausibleValue(field: Field, source: Random | 'fixed' | 'placeholder' = 'fixed'): Value {
  const style = typeof source === 'string' ? source : 'varied'
  const { fixed, varied, placeholder } = rememberedMeaning(field, style)
  if (source === 'fixed') return made(fixed, 1)
  if (source === 'placeholder') return made(placeholder ?? made(fixed, 1), field.name)
  // A format with no varied values of its own still has to be kept to.
  return varied === undefined ? made(fixed, 1 + Math.floor(source() * 100)) : made(varied, fakerWith(source))
}

/** Whether its name or format says what a varied value of a text field should be like. */
export function hasMeaning(field: Field): boolean {
  return rememberedMeaning(field, 'varied') !== BY_NAME.text.other
}

/** A fixed text that differs with `count`, if the format is known. */
export function textOfFormat(format: string, count: number): string | undefined {
  const meaning = find(TEXT_FORMATS, format)
  return meaning && String(made(meaning.fixed, count))
}

function rememberedMeaning(field: Field, style: Style): Meaning {
  const { name, kind, owner = '', format = '', typeName = '' } = field
  return meanings.remember(`${style} ${kind} ${format} ${typeName} ${owner} ${name}`, () => meaningOf(field, style))
}

function meaningOf({ name, kind, owner = '', format = '', typeName = '' }: Field, style: Style): Meaning {
  const declared = kind === 'boolean' ? undefined : find(kind === 'text' ? TEXT_FORMATS : NUMBER_FORMATS, format)
  const typed = style === 'varied' ? find(TYPE_NAMES, snakeCase(typeName)) : undefined
  const path = { fixed: `.${wordsOf(name)}`, varied: `${snakeCase(owner)}.${snakeCase(name)}`, placeholder: name }[
    style
  ]
  const fits = ([key, meaning]: [string, Meaning]): boolean => {
    const names = (style === 'fixed' && FIXED_NAMES[key]) || meaning.names
    return style in meaning && (names?.test(path) ?? true)
  }
  return declared ?? typed ?? Object.entries<Meaning>(BY_NAME[kind]).find(fits)?.[1] ?? {}
}

function find(rows: Rows, text: string): Meaning | undefined {
  return rows.find(([pattern]) => pattern.test(text))?.[1]
}

function made<From>(maker: Value | ((from: From) => Value) | undefined, from: From): Value {
  return typeof maker === 'function' ? maker(from) : (maker ?? null)
}

const library = loadOnDemand<{ faker: Faker }>('@faker-js/faker/locale/en')
const randomizer = { next: Math.random, seed() {} }
let ownFaker: Faker | undefined

/** Seeding faker's own generator for each value would take longer than all the rest of a request. */
export function fakerWith(random: Random): Faker {
  randomizer.next = random
  ownFaker ??= new (library().faker.constructor as typeof Faker)({ locale: library().faker.rawDefinitions, randomizer })
  return ownFaker
}
