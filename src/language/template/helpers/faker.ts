import type { Faker } from '@faker-js/faker'
import { loadOnDemand } from '../../../system/load-on-demand.js'
import { didYouMean } from '../../../value/nearest.js'
import type { Random } from '../../../value/random.js'
import { type Value, withPlainNumbers } from '../../../value/value.js'
import type { Argument, Helper } from '../helper.js'
import { checkSize, interruptibly, offTheClock } from '../limits.js'
import { checkFakerArguments } from './faker-limits.js'

type Generator = (...args: unknown[]) => unknown

const library = loadOnDemand<{ faker: Faker }>('@faker-js/faker/locale/en')

interface Instance {
  faker: Faker
  generators: Map<string, Generator>
}

let seeded: Instance | undefined
let direct: Instance | undefined
let draw: Random

export const fakerHelper: Helper = {
  arity: [1, 4],
  mayStall: true,
  run([name, ...args], context, named) {
    const { faker, generators } = context.isSeedData ? drawingFrom(context.random) : standard()
    const generate = generatorNamed(name, generators)
    if (!context.isSeedData) faker.seed(Math.floor(context.random() * 2 ** 32))
    faker.setDefaultRefDate(context.now())
    const options = Object.keys(named).length > 0 ? [named] : []
    const given = [...args, ...options].map((argument) => withPlainNumbers(argument))
    const checked = checkFakerArguments(String(name), given)
    const make = (): unknown => generate(...checked.args)
    const result = checked.isQuick ? make() : interruptibly(make)
    checkSize(result)
    if (typeof result === 'bigint') return String(result)
    return typeof result === 'object' ? JSON.parse(JSON.stringify(result)) : (result as Value)
  },
  check: ([name]) => void (name !== undefined && generatorNamed(name, standard().generators)),
}

function standard(): Instance {
  seeded ??= offTheClock(() => instanceOf(library().faker))
  return seeded
}

/** Seeding Faker's own generator costs more than most values do, and takes only 32 bits. */
function drawingFrom(random: Random): Instance {
  draw = random
  if (direct) return direct
  const { faker } = standard()
  const randomizer = { next: () => draw(), seed() {} }
  direct = instanceOf(new (faker.constructor as typeof Faker)({ locale: faker.rawDefinitions, randomizer }))
  return direct
}

function generatorNamed(name: Argument, generators: Instance['generators']): Generator {
  const generator = generators.get(String(name))
  if (generator) return generator
  const moved = [...generators.keys()].find((other) => other.endsWith(`.${String(name).split('.').at(-1)}`))
  throw new Error(`there is no generator "${name}"${didYouMean(moved ?? String(name), generators.keys())}`)
}

// helpers.fake and helpers.mustache would treat a request's text as a template of their own.
const LEFT_OUT = new Set(['helpers.fake', 'helpers.mustache'])

function instanceOf(faker: Faker): Instance {
  const found = new Map<string, Generator>()
  for (const [moduleName, module] of Object.entries(faker)) {
    if (typeof module !== 'object' || module === null) continue
    for (const [name, member] of Object.entries(module)) {
      const fullName = `${moduleName}.${name}`
      if (typeof member === 'function' && !LEFT_OUT.has(fullName)) found.set(fullName, member as Generator)
    }
  }
  return { faker, generators: found }
}
