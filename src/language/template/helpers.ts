import { mapValues } from '../../value/value.js'
import type { Helper } from './helper.js'
import { DATE_HELPERS } from './helpers/dates.js'
import { DIGEST_HELPERS } from './helpers/digests.js'
import { fakerHelper } from './helpers/faker.js'
import { LIST_HELPERS } from './helpers/lists.js'
import { LOGIC_HELPERS } from './helpers/logic.js'
import { MEMORY_HELPERS } from './helpers/memory.js'
import { NUMBER_HELPERS } from './helpers/numbers.js'
import { RANDOM_HELPERS } from './helpers/random.js'
import { REGEX_HELPERS } from './helpers/regexes.js'
import { TEXT_HELPERS } from './helpers/text.js'
import { oncePerRepeat } from './rounds.js'

export { uuid } from './helpers/random.js'

const WALK_A_LIST = ['map', 'filter', 'find', 'get', 'sort', 'slice', 'unique']

/** Features add theirs. */
export const HELPERS = new Map(
  Object.entries<Helper>({
    ...DATE_HELPERS,
    faker: fakerHelper,
    ...RANDOM_HELPERS,
    ...LOGIC_HELPERS,
    ...NUMBER_HELPERS,
    ...TEXT_HELPERS,
    ...REGEX_HELPERS,
    ...mapValues(LIST_HELPERS, (helper, name) => (WALK_A_LIST.includes(name) ? oncePerRepeat(name, helper) : helper)),
    ...DIGEST_HELPERS,
    ...MEMORY_HELPERS,
  }),
)

/** These hide a field of the same name. The set must not grow, or a new helper would change existing answers. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set(['now', 'uuid', 'randomInt'])
